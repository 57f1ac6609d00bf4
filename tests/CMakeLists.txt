find_package(Catch2 REQUIRED)
include(Catch)

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(hopfline_tests support.cpp model/fuzz_target.cpp ${test_sources})
set_target_properties(hopfline_tests PROPERTIES OUTPUT_NAME hopfline-tests)
target_include_directories(hopfline_tests PRIVATE .)
target_link_libraries(hopfline_tests PRIVATE hopfline hopfline_internals Catch2::Catch2WithMain)
target_compile_definitions(hopfline_tests PRIVATE HOPFLINE_PROGRAM="$<TARGET_FILE:hopfline_program>"
                                                  HOPFLINE_ROOT="${PROJECT_SOURCE_DIR}")
# The tests' own code is not worth the time that full optimisation takes to compile.
target_compile_options(hopfline_tests PRIVATE -O1)
target_precompile_headers(hopfline_tests PRIVATE support.hpp)
add_dependencies(hopfline_tests hopfline_program)
catch_discover_tests(hopfline_tests WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})

add_executable(hopfline_example package/example.cpp)
target_link_libraries(hopfline_example PRIVATE hopfline::hopfline)
add_test(NAME "The manual's C++ example runs" COMMAND hopfline_example WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/models)
set_tests_properties("The manual's C++ example runs" PROPERTIES PASS_REGULAR_EXPRESSION "tau = 0.191098, mu2 = 2.72252")

if(HOPFLINE_BUILD_FUZZER)
  target_compile_options(hopfline PRIVATE -fsanitize=fuzzer-no-link)
  add_executable(hopfline-fuzzer model/fuzz_target.cpp)
  target_link_libraries(hopfline-fuzzer PRIVATE hopfline hopfline_internals)
  target_link_options(hopfline-fuzzer PRIVATE -fsanitize=fuzzer)
endif()
