cmake_minimum_required(VERSION 3.25)
project(valves LANGUAGES CXX)

find_package(rel REQUIRED)
add_executable(valves main.cpp)
target_link_libraries(valves PRIVATE rel::runtime)
