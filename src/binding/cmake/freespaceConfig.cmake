# find_package(freespace) defines these targets:
#
#   freespace::freespace  the operator, the preconditioner and the plain-array interface
#   freespace::nls        the Schrödinger solvers too, if freespace was built with SLEPc
#   freespace::fortran    the Fortran module, if the project has enabled Fortran
#
# They bring the PETSc and MPI that freespace was built with. The last two may be asked for as
# COMPONENTS. freespace_FORTRAN_SOURCE is the module's source file.

# `make install` writes this file, with the libraries' names and their dependencies' flags.
include("${CMAKE_CURRENT_LIST_DIR}/freespaceBuild.cmake")
get_filename_component(_freespace_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
set(freespace_FORTRAN_SOURCE "${_freespace_prefix}/include/freespace.f90")

function(_freespace_import target name cflags libs)
  set(library "${_freespace_prefix}/lib/lib${name}.${_freespace_suffix}")
  if(TARGET ${target} OR NOT EXISTS "${library}")
    return()
  endif()
  separate_arguments(folders UNIX_COMMAND "${cflags}")
  separate_arguments(libs UNIX_COMMAND "${libs}")
  list(TRANSFORM folders REPLACE "^-I" "")
  add_library(${target} SHARED IMPORTED)
  set_target_properties(${target} PROPERTIES IMPORTED_LOCATION "${library}"
                        INTERFACE_LINK_LIBRARIES "${libs}")
  # CMake refuses a folder that is gone, as those of PETSc's build may be.
  foreach(folder IN ITEMS "${_freespace_prefix}/include" LISTS folders)
    if(IS_DIRECTORY "${folder}")
      set_property(TARGET ${target} APPEND PROPERTY INTERFACE_INCLUDE_DIRECTORIES "${folder}")
    endif()
  endforeach()
endfunction()

_freespace_import(freespace::freespace freespace "${_freespace_cflags}" "${_freespace_libs}")
_freespace_import(freespace::nls freespacenls "${_freespace_slepc_cflags}"
                  "freespace::freespace ${_freespace_slepc_libs}")

# Module files are tied to one compiler, so the project's own compiles the module.
if(CMAKE_Fortran_COMPILER_LOADED AND NOT TARGET freespace::fortran)
  set(_freespace_modules "${CMAKE_CURRENT_BINARY_DIR}/freespace_modules")
  # A copy, since CMake's rules for modules fail on a path with a quote in it.
  configure_file("${freespace_FORTRAN_SOURCE}" "${_freespace_modules}/freespace.f90" COPYONLY)
  add_library(freespace_fortran STATIC EXCLUDE_FROM_ALL "${_freespace_modules}/freespace.f90")
  set_target_properties(freespace_fortran PROPERTIES POSITION_INDEPENDENT_CODE ON
                        Fortran_MODULE_DIRECTORY "${_freespace_modules}")
  target_include_directories(freespace_fortran INTERFACE "${_freespace_modules}")
  target_link_libraries(freespace_fortran INTERFACE freespace::freespace)
  add_library(freespace::fortran ALIAS freespace_fortran)
endif()

foreach(_freespace_part IN LISTS freespace_FIND_COMPONENTS)
  if(TARGET freespace::${_freespace_part})
    set(freespace_${_freespace_part}_FOUND TRUE)
  elseif(freespace_FIND_REQUIRED_${_freespace_part})
    set(freespace_FOUND FALSE)
    string(CONCAT freespace_NOT_FOUND_MESSAGE "freespace has no component ${_freespace_part} here: "
           "nls needs a build with SLEPc, and fortran needs enable_language(Fortran) first")
  endif()
endforeach()
