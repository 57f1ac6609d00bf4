find_package(CLI11 2.1 REQUIRED)

set(program_sources main.cpp command_line.cpp option_values.cpp progress.cpp)
add_executable(hopfline_program ${program_sources})
hopfline_compile_together(hopfline_program program ${program_sources})
# Reading a command line is not worth the time that full optimisation takes to compile.
target_compile_options(hopfline_program PRIVATE -O1)
set_target_properties(hopfline_program PROPERTIES OUTPUT_NAME hopfline)
target_link_libraries(hopfline_program PRIVATE hopfline CLI11::CLI11 ${hopfline_fmt})
if(CMAKE_SYSTEM_NAME STREQUAL "Linux" AND NOT HOPFLINE_SANITIZERS)
  target_link_options(hopfline_program PRIVATE -Wl,--as-needed)
endif()
install(TARGETS hopfline_program)

add_executable(hopfline_benchmark benchmark.cpp)
set_target_properties(hopfline_benchmark PROPERTIES OUTPUT_NAME hopfline-benchmark)
target_compile_features(hopfline_benchmark PRIVATE cxx_std_20)
target_link_libraries(hopfline_benchmark PRIVATE ${hopfline_fmt})
target_compile_definitions(hopfline_benchmark PRIVATE HOPFLINE_PROGRAM="$<TARGET_FILE:hopfline_program>"
                                                      HOPFLINE_MODELS="${PROJECT_SOURCE_DIR}/models")
add_dependencies(hopfline_benchmark hopfline_program)
