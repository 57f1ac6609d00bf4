#pragma once

#include <chrono>
#include <string_view>

namespace hopfline::cli {

/// Turns Ctrl-C into a request to stop, and shows on a terminal that long work is going on.
class Progress {
 public:
  Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  /// Clears its line.
  ~Progress();

  /// False once the user has asked to stop.
  bool report(std::string_view activity);

 private:
  using Clock = std::chrono::steady_clock;

  bool on_terminal_;
  bool shown_ = false;
  long steps_ = 0;
  Clock::time_point started_ = Clock::now();
  Clock::time_point next_update_;
};

}  // namespace hopfline::cli
