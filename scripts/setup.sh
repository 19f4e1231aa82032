# shellcheck shell=bash
# The set-up that scripts/demo, scripts/test and .ci/run share. Source it; it moves to the top of
# the checkout.

cd "$(dirname "${BASH_SOURCE[0]}")/.." || exit 2

# Each need is PACKAGE=PROGRAM, PACKAGE=pc:MODULE, PACKAGE=header:FILE or PACKAGE=python:MODULE,
# so that what is there already counts, however it was installed.
readonly PROGRAM_NEEDS=(
    gcc=cc libc6-dev=header:stdio.h cmake=cmake ninja-build=ninja pkg-config=pkg-config
    libgsl-dev=pc:gsl libfftw3-dev=pc:fftw3 libplplot-dev=pc:plplot
    libxlsxwriter-dev=pc:xlsxwriter zlib1g-dev=pc:zlib libjansson-dev=pc:jansson
    nettle-dev=pc:nettle libzip-dev=pc:libzip libexpat1-dev=pc:expat libmatio-dev=pc:matio
    libhdf5-dev=pc:hdf5 tcl-dev=pc:tcl
)

say() {
    printf '== %s\n' "$*" >&2
}

fail() {
    printf 'error: %s\n' "$*" >&2
    exit 2
}

have() {
    case $1 in
    pc:*) pkg-config --exists "${1#pc:}" 2>/dev/null ;;
    header:*) cc -E -include "${1#header:}" -x c /dev/null >/dev/null 2>&1 ;;
    python:*) /usr/bin/python3 -c "import ${1#python:}" 2>/dev/null ;;
    *) command -v "$1" >/dev/null ;;
    esac
}

# install_missing NEED...
install_missing() {
    local need missing=() as_root=()
    for need in "$@"; do
        have "${need#*=}" || missing+=("${need%%=*}")
    done
    ((${#missing[@]})) || return 0
    have apt-get || fail "install what Debian calls ${missing[*]}, then run this again"
    if (($(id -u) != 0)); then
        have sudo || fail "as root, run: apt-get install ${missing[*]}"
        as_root=(sudo)
    fi
    say "Installing ${missing[*]}${as_root:+ (with sudo)}"
    "${as_root[@]}" apt-get update -qq >&2 || say "Going on with the package lists at hand"
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2 ||
        fail "could not install ${missing[*]}"
}

# set_up [NEED...]: what the program needs, and these besides.
set_up() {
    install_missing "${PROGRAM_NEEDS[@]}" "$@"
}

# configure FOLDER [CMAKE_OPTION...]. A folder keeps the generator and options that it has.
configure() {
    local folder=$1 cache=$1/CMakeCache.txt generator=() output
    shift
    # CMake refuses a cache that was made at another path, as after moving the checkout.
    if [[ -f $cache && ! $(sed -n 's/^CMAKE_HOME_DIRECTORY:INTERNAL=//p' "$cache") -ef . ]]; then
        rm -r "$cache" "$folder/CMakeFiles"
    fi
    [[ -f $cache ]] || generator=(-G Ninja)
    output=$(cmake -S . -B "$folder" "${generator[@]}" "$@" 2>&1) || fail "$output"
}

# build FOLDER TARGET. Shows the progress on a terminal, and otherwise only what went wrong.
build() {
    local command=(cmake --build "$1" --parallel "$(nproc)" --target "$2") output
    say "Building $1"
    if [[ -t 2 ]]; then
        "${command[@]}" >&2 || fail "the build failed"
    else
        output=$("${command[@]}" 2>&1) || fail "$output"
    fi
}

# run_tests FOLDER [CRITERION_OPTION...]. Shows failures, skips and Criterion's closing line.
run_tests() {
    local folder=$1 status=0
    shift
    say "Testing $folder"
    # Criterion names skipped tests only at a verbosity that also names every other test.
    OMP_WAIT_POLICY=passive "$folder/stagelab-tests" --verbose --color=never --jobs "$(nproc)" "$@" \
        >"$folder/tests.log" 2>&1 || status=$?
    grep -Ev '^\[(RUN |PASS)\] |^\[====\] Running |^\[----\] Criterion v' "$folder/tests.log" || true
    # Criterion exits 0 when a test leaks, and when it finds no test.
    if grep -Eq 'ERROR: [A-Za-z]+Sanitizer|runtime error:' "$folder/tests.log"; then
        say "A sanitizer reported a fault"
        return 1
    fi
    if ! grep -Eq 'Synthesis: Tested: [1-9]' "$folder/tests.log"; then
        say "No test ran"
        return 1
    fi
    return "$status"
}
