file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(rel_runtime STATIC ${sources})
add_library(rel::runtime ALIAS rel_runtime)
target_include_directories(rel_runtime PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(rel_runtime PUBLIC cxx_std_20)
target_link_libraries(rel_runtime PRIVATE fmt::fmt hwy::hwy TBB::tbb $<BUILD_INTERFACE:Boost::headers>
                                          $<BUILD_INTERFACE:Eigen3::Eigen>)
rel_warnings(rel_runtime)
