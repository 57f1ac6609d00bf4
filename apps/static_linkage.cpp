#include "linkage.hpp"

bool hopfline::cli::can_load_libraries() { return false; }

// The linker puts this in place of dlopen, which in a static program works only beside the very C library
// that it was built with.
// NOLINTNEXTLINE(readability-identifier-naming): the linker chooses the name.
extern "C" void* __wrap_dlopen(const char* /*file*/, int /*mode*/) { return nullptr; }
