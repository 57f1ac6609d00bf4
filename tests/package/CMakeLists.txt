# A project outside Hopfline's own build. With HOPFLINE_GIT_URL it fetches the library; otherwise it finds it.
cmake_minimum_required(VERSION 3.21)
project(example LANGUAGES CXX)

if(HOPFLINE_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(hopfline GIT_REPOSITORY ${HOPFLINE_GIT_URL} GIT_TAG main)
  FetchContent_MakeAvailable(hopfline)
else()
  find_package(hopfline REQUIRED)
endif()

add_executable(example example.cpp)
target_link_libraries(example PRIVATE hopfline::hopfline)
