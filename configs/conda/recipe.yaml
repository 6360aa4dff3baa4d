# The CPU build as a conda package: `tools/matrix package`, or
#   rattler-build build --recipe configs/conda/recipe.yaml --channel conda-forge --output-dir ../packages
context:
  mpi: ${{ env.get("KHAMSIN_MPI", default="mpich") }}  # or openmpi

package:
  name: khamsin
  version: 0.1.0

source:
  path: ../..

build:
  string: ${{ mpi }}_h${{ hash }}_0
  script:
    - cmake -S . -B package_build -G Ninja ${CMAKE_ARGS} -DKHAMSIN_TESTS=OFF -DKHAMSIN_NATIVE=OFF
      -DCMAKE_INSTALL_PREFIX="${PREFIX}" -DCMAKE_PREFIX_PATH="${PREFIX}"
    - cmake --build package_build --parallel "${CPU_COUNT}"
    - cmake --install package_build
    - ${{ PYTHON }} -m pip install --no-deps --no-build-isolation .

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - ${{ stdlib('c') }}
    - cmake >=3.25
    - ninja
  host:
    - ${{ mpi }}
    - hdf5 * mpi_${{ mpi }}_*
    - cccl
    - cli11
    - fmt
    - libgomp
    - muparser
    - nlohmann_json
    - yaml-cpp
    - python
    - pip
    - setuptools >=64
  run:
    - python
    - pandas >=2.2
    - pyvista >=0.44
    - xarray >=2024.6
    - h5py >=3.8
    - matplotlib-base >=3.7
    - numpy >=2.0
    - scipy >=1.13
    - pyyaml >=6.0

tests:
  - script:
      - khamsin selftest
      - mpiexec -n 2 khamsin run "${PREFIX}/share/khamsin/cases/cylinder_impaction/coarse.yaml" --output cylinder
      - grep '"status". "finished"' cylinder/summary.json
      - ${PREFIX}/share/khamsin/tools/plot efficiency cylinder --to efficiency.png
      - python -c "import khamsin; khamsin.open('cylinder').history()"

about:
  summary: Direct numerical simulation of particle-laden compressible flow on overset grids
