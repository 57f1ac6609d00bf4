#pragma once

#include <cstdio>
#include <exception>
#include <new>

#include "hopfline/error.hpp"

namespace hopfline::cli {

enum ExitStatus { done = 0, verdict_changed = 1, bad_input = 2, incomplete = 3 };

/// Runs a whole program, and turns what it throws into a message and a status.
template <class Program>
ExitStatus report_failure(const Program& program) {
  const auto fail = [](const char* message, ExitStatus status) {
    std::fprintf(stderr, "%s\n", message);
    return status;
  };
  try {
    return program();
  } catch (const InputError& error) {
    return fail(error.what(), bad_input);
  } catch (const std::bad_alloc&) {
    return fail("out of memory", incomplete);
  } catch (const std::exception& error) {
    return fail(error.what(), incomplete);
  }
}

}  // namespace hopfline::cli
