cmake_minimum_required(VERSION 3.16)
project(callers LANGUAGES C Fortran)

find_package(volfrac REQUIRED)

add_executable(caller_c caller.c)
target_link_libraries(caller_c PRIVATE volfrac::volfrac m)
add_executable(caller_fortran caller.f90)
target_link_libraries(caller_fortran PRIVATE volfrac::fortran)
