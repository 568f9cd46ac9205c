"""Asks Python's re, or the system's PCRE2, which strings a pattern matches. engines.ts describes the lines."""
import ctypes
import re
import sys
import warnings

UTF, ANCHORED, END_ANCHORED = 0x00080000, 0x80000000, 0x20000000
NO_MATCH = -1


def python_matcher(pattern, whole):
    try:
        compiled = re.compile(pattern)
    except re.error:
        return None
    return lambda text: (compiled.fullmatch if whole else compiled.search)(text) is not None


def pcre_matcher(pattern, whole):
    pointer, size, word = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_uint32
    library = ctypes.CDLL("libpcre2-8.so.0")
    library.pcre2_compile_8.restype = library.pcre2_match_data_create_8.restype = pointer
    source = pattern.encode()
    options = UTF | (ANCHORED | END_ANCHORED if whole else 0)
    error, offset = ctypes.byref(ctypes.c_int()), ctypes.byref(size())
    code = library.pcre2_compile_8(source, size(len(source)), word(options), error, offset, None)
    if not code:
        return None
    data = library.pcre2_match_data_create_8(word(100), None)

    def matches(text):
        subject = text.encode()
        result = library.pcre2_match_8(pointer(code), subject, size(len(subject)), size(0), word(0), pointer(data), None)
        if result < NO_MATCH:
            raise RuntimeError(f"PCRE2 gave the error {result} for {pattern!r} on {text!r}")
        return result != NO_MATCH

    return matches


warnings.simplefilter("ignore")
matcher = {"python": python_matcher, "pcre": pcre_matcher}[sys.argv[1]]
for line in sys.stdin:
    mode, *fields = line.rstrip("\n").split(",")
    pattern, *texts = (bytes.fromhex(field).decode("utf-16-be", "surrogatepass") for field in fields)
    matches = matcher(pattern, mode == "whole")
    print("".join(str(int(matches(text))) for text in texts) if matches else "invalid")
