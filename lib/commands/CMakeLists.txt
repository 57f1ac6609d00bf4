find_package(CLI11 2.1 REQUIRED)

set(sources analyse.cpp command_line.cpp help.cpp job.cpp option_table.cpp option_values.cpp)
add_library(hopfline_commands STATIC ${sources})
hopfline_compile_together(hopfline_commands commands ${sources})
set_target_properties(hopfline_commands PROPERTIES POSITION_INDEPENDENT_CODE ON)
# Reading a command line is not worth the time that full optimisation takes to compile.
target_compile_options(hopfline_commands PUBLIC -O1)
target_link_libraries(hopfline_commands PUBLIC hopfline ${hopfline_fmt} Threads::Threads PRIVATE CLI11::CLI11)
