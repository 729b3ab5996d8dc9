cmake_minimum_required(VERSION 3.16)
project(advect LANGUAGES Fortran)

find_package(MPI REQUIRED)
find_package(volfrac REQUIRED)

add_executable(advect advect.f90)
target_link_libraries(advect PRIVATE volfrac::fortran_mpi)
