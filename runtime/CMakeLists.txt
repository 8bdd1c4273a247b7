file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(rel_runtime STATIC ${sources})
add_library(rel::runtime ALIAS rel_runtime)
target_include_directories(rel_runtime PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_include_directories(rel_runtime SYSTEM PRIVATE $<TARGET_PROPERTY:hwy::hwy,INTERFACE_INCLUDE_DIRECTORIES>)
target_compile_features(rel_runtime PUBLIC cxx_std_20)
target_link_libraries(rel_runtime PRIVATE fmt::fmt TBB::tbb $<BUILD_INTERFACE:Boost::headers>
                                          $<BUILD_INTERFACE:Eigen3::Eigen>)
# AVX-512, AVX2 and plain code cover every machine; more targets only lengthen the build.
target_compile_definitions(rel_runtime PRIVATE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL)")
rel_precompile(rel_runtime)
rel_warnings(rel_runtime)

if(REL_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  list(TRANSFORM MPI_CXX_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE mpi_includes)
  set_source_files_properties(core/ranks.cpp PROPERTIES COMPILE_DEFINITIONS "REL_MPI;${MPI_CXX_COMPILE_DEFINITIONS}"
                                                        COMPILE_OPTIONS "${mpi_includes}" SKIP_PRECOMPILE_HEADERS ON)
  target_link_libraries(rel_runtime INTERFACE $<LINK_ONLY:MPI::MPI_CXX>)
endif()
