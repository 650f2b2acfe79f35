# The Debian packages that the project needs, and `need`, which installs those that are missing.

# SUNDIALS is not here: cmake/Sundials.cmake takes the one library that we use from its package.
BUILD_PACKAGES=(
  g++ cmake ninja-build libboost-dev libeigen3-dev libfmt-dev libfreetype-dev libpugixml-dev
  libtbb-dev libtomlplusplus-dev libzip-dev nlohmann-json3-dev zlib1g-dev
  fonts-dejavu-core fonts-liberation2
)
GTEST_PACKAGES=(libgmock-dev libgtest-dev)
# The tests run two ranks of a cluster on this machine, open reports in a browser and in LaTeX,
# read figures and Word files with other programs, and make a German locale.
TEST_PACKAGES=(
  chromium ghostscript libopenmpi-dev libreoffice-math libreoffice-writer locales openmpi-bin
  poppler-utils texlive-latex-base texlive-latex-recommended texlive-pictures
)
LINT_PACKAGES=(clang-format clang-tidy git)

need() {
  command -v dpkg-query >/dev/null || return 0 # Elsewhere, CMake names what is missing.
  local package missing=() as_root=()
  for package in "$@"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing missing packages: ${missing[*]}" >&2
  ((EUID == 0)) || as_root=(sudo)
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}"
}
