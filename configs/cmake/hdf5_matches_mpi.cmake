# An HDF5 built for another MPI links without complaint, and crashes at the first parallel write.
# Nothing is run here, since a login node may not start MPI programs.
include(CheckCXXSymbolExists)

block()
  set(CMAKE_REQUIRED_QUIET ON)
  set(CMAKE_REQUIRED_LIBRARIES MPI::MPI_CXX)
  set(CMAKE_REQUIRED_INCLUDES ${HDF5_INCLUDE_DIRS})
  check_cxx_symbol_exists(H5_HAVE_PARALLEL H5pubconf.h hdf5_is_parallel)
  check_cxx_symbol_exists(OPEN_MPI mpi.h mpi_is_open_mpi)
  set(is_parallel ${hdf5_is_parallel})
  set(found_open_mpi ${mpi_is_open_mpi})
  unset(hdf5_is_parallel CACHE)  # the user may be about to load other modules
  unset(mpi_is_open_mpi CACHE)
  if(NOT is_parallel)
    message(FATAL_ERROR "The HDF5 in ${HDF5_INCLUDE_DIRS} is serial. Khamsin needs parallel HDF5: "
      "install it, or point HDF5_ROOT at it, and configure in an empty folder")
  endif()

  set(mpi_library_name "^libmpi(ch)?(_[a-z0-9_]+)?\\.so\\.[0-9]+$")
  set(offered "")
  foreach(library IN LISTS MPI_C_LIBRARIES MPI_CXX_LIBRARIES)
    if(EXISTS "${library}")
      file(STRINGS "${library}" names REGEX "${mpi_library_name}")
      list(APPEND offered ${names})
    endif()
  endforeach()

  foreach(library IN LISTS HDF5_C_LIBRARIES HDF5_LIBRARIES)
    if(TARGET "${library}")
      get_target_property(library "${library}" LOCATION)
    endif()
    if(NOT EXISTS "${library}" OR NOT library MATCHES "/libhdf5[^/]*$" OR library MATCHES "_hl|_tools")
      continue()
    endif()
    # Open MPI's handles are symbols, which static libraries show too. A shared one also names its MPI library.
    file(STRINGS "${library}" open_mpi_symbols REGEX "^ompi_mpi_" LIMIT_COUNT 1)
    file(STRINGS "${library}" needed REGEX "${mpi_library_name}" LIMIT_COUNT 1)
    if((open_mpi_symbols AND NOT found_open_mpi) OR (found_open_mpi AND NOT open_mpi_symbols)
       OR (needed AND offered AND NOT needed IN_LIST offered))
      message(FATAL_ERROR "${library} was built for another MPI (${needed}) than the one found, "
        "${MPI_CXX_COMPILER} (${MPI_CXX_LIBRARIES}). Load the HDF5 that belongs to this MPI, or set HDF5_ROOT "
        "and MPI_HOME to a matching pair, and configure in an empty folder")
    endif()
  endforeach()
endblock()
