# All that Khamsin needs on a CPU, from conda-forge alone. tools/setup installs it under build/, or use
#   conda env create -f environment.yml && conda activate khamsin
# For GPUs add cuda-nvcc, cuda-cudart-dev and cuda-nvtx-dev. tools/setup reads the three headings below.
name: khamsin
channels:
  - conda-forge
  - nodefaults
dependencies:
  # build
  - gxx>=11,<16
  - cmake>=3.25
  - make
  - ninja
  - mpich
  - hdf5=*=mpi_mpich_*
  - cccl
  - cli11
  - fmt
  - muparser
  - nlohmann_json
  - yaml-cpp
  - catch2
  # plot
  - python>=3.10
  - pip
  - h5py>=3.8
  - matplotlib-base>=3.7
  - numpy>=2.0
  - pyyaml>=6.0
  - scipy>=1.13
  # test
  - jsonschema>=4.18
  - pytest>=8.0
  - pandas>=2.2
  - pyvista>=0.44
  - xarray>=2024.6
  - vtk-base>=9.3
