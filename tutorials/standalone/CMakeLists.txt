# Builds the programs in this folder against an installed freespace:
#
#   cmake -B build -DCMAKE_PREFIX_PATH=$HOME/.local && cmake --build build
cmake_minimum_required(VERSION 3.13)
project(standalone LANGUAGES C Fortran)
find_package(freespace REQUIRED)

add_executable(boxes boxes.c)
target_link_libraries(boxes freespace::freespace)

add_executable(gaussian gaussian.f90)
target_link_libraries(gaussian freespace::fortran)
