#pragma once

#include <atomic>
#include <csignal>
#include <initializer_list>

namespace hopfline::cli {

/// Set by Ctrl-C or SIGTERM, once `catch_interrupts` has been called.
inline std::atomic<bool> is_interrupted = false;

inline void catch_interrupts() {
  for (const int signal : {SIGINT, SIGTERM}) {
    std::signal(signal, [](int caught) {
      is_interrupted = true;
      std::signal(caught, SIG_DFL);  // A second one ends the program at once.
    });
  }
}

}  // namespace hopfline::cli
