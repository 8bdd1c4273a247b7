# A client of the installed runtime. The package test builds it away from the checkout.
cmake_minimum_required(VERSION 3.25)
project(first_release LANGUAGES CXX)

find_package(rel 0.1 REQUIRED)
add_library(first_release SHARED first_release.cpp)
target_link_libraries(first_release PRIVATE rel::runtime)
target_compile_options(first_release PRIVATE -Werror=switch)
