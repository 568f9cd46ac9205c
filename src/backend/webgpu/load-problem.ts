// Says why Dawn's prebuilt binary did not load. The loader's own message names a symbol, and not what to upgrade.

/** What the binary of the `webgpu` package, at 0.6, was linked against. */
const NEEDS = {
  linux:
    'glibc 2.34 and the C++ library of GCC 12 (GLIBCXX 3.4.30) or newer, as in Ubuntu 22.04 and Debian 12. ' +
    "Upgrade the system, or run the tests in a container such as node:22-bookworm (Alpine's musl will not do)",
  darwin: 'macOS 15 or newer. Upgrade the system',
};

const PLATFORMS = ['darwin-arm64', 'darwin-x64', 'linux-arm64', 'linux-x64', 'win32-arm64', 'win32-x64'];

/** The cause and the remedy, from the message of the error that importing the package gave. */
export function explainLoadFailure(message: string, platform: string = process.platform, arch: string = process.arch) {
  const failure = `the webgpu package did not load (${message.replace(/\s+/g, ' ').trim()}).`;
  if (!PLATFORMS.includes(`${platform}-${arch}`))
    return `${failure} It has no binary for ${platform} on ${arch}, only for ${PLATFORMS.join(', ')}.`;
  if (platform === 'linux' && /GLIBC|CXXABI|ld-linux|libstdc\+\+|Error relocating/.test(message))
    return `${failure} Its binary needs ${NEEDS.linux}.`;
  if (platform === 'darwin' && /Symbol not found|built for macOS|newer than running OS/.test(message))
    return `${failure} Its binary needs ${NEEDS.darwin}.`;
  return `${failure} If its files are missing or damaged, run: npm install webgpu`;
}
