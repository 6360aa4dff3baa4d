# shellcheck shell=bash
# Environments from conda-forge, through whichever package manager the user has. Run from the checkout.

conda_manager() { type -P micromamba || type -P mamba || type -P conda || command -v "${MAMBA_EXE:-${CONDA_EXE:-}}"; }

# conda_packages HEADING: the packages under that heading of environment.yml.
conda_packages() {
  awk -v wanted="$1" '/^  # / { heading = $2 } /^  - / && heading == wanted { print $2 }' environment.yml
}

# conda_install PREFIX PACKAGE...: creates the environment, or adds to it what has not been asked for before.
conda_install() {
  local prefix=$1 action=create package missing=()
  for package in "${@:2}"; do
    grep -qsxF -- "$package" "$prefix/requested.txt" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0
  if [[ -f $prefix/requested.txt ]]; then action=install; else rm -rf "$prefix"; fi
  echo "Installing from conda-forge into $prefix: ${missing[*]}"
  "$(conda_manager)" "$action" --yes --quiet --prefix "$PWD/$prefix" --override-channels --channel conda-forge \
    "${@:2}" >/dev/null
  printf '%s\n' "${missing[@]}" >>"$prefix/requested.txt"
}

# conda_use PREFIX: builds and runs with that environment's compiler, libraries and MPI.
conda_use() {
  export PATH=$1/bin:$PATH CMAKE_PREFIX_PATH=$1 LDFLAGS=-Wl,-rpath,$1/lib CC=$1/bin/gcc CXX=$1/bin/g++
  [[ -x $CXX ]] || export CC=$1/bin/clang CXX=$1/bin/clang++
  [[ ! -x $1/bin/nvcc ]] || export CUDACXX=$1/bin/nvcc CUDAToolkit_ROOT=$1
  unset CFLAGS CXXFLAGS MPI_HOME HDF5_ROOT
}
