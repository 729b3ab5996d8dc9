cmake_minimum_required(VERSION 3.16)
project(drop LANGUAGES C)

find_package(volfrac REQUIRED)

add_executable(drop drop.c)
target_link_libraries(drop PRIVATE volfrac::volfrac m)
