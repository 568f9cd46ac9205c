#!/usr/bin/env bash
# Holds the regex dialects to the real engines: Python's re, PCRE2, Java's, and .NET's as Mono has it.
source .ci/lib.sh

need_packages python3 libpcre2-8-0 default-jdk-headless mono-mcs libmono-system-core4.0-cil
run_ts tools/check-dialects.ts
