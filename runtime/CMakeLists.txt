file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(rel_runtime STATIC ${sources})
add_library(rel::runtime ALIAS rel_runtime)
target_include_directories(rel_runtime PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(rel_runtime PUBLIC cxx_std_20)
target_link_libraries(rel_runtime PRIVATE fmt::fmt hwy::hwy TBB::tbb $<BUILD_INTERFACE:Boost::headers>
                                          $<BUILD_INTERFACE:Eigen3::Eigen>)
# AVX-512, AVX2 and plain code cover every machine; more targets only lengthen the build.
target_compile_definitions(rel_runtime PRIVATE "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL)")
rel_precompile(rel_runtime)
rel_warnings(rel_runtime)
