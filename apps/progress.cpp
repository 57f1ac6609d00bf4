#include "progress.hpp"

#include <cstdio>

#include <fmt/format.h>

#include "commands/interrupt.hpp"
#include "hopfline/runtime/platform.hpp"

namespace hopfline::cli {

Progress::Progress()
    : on_terminal_(detail::is_terminal(stderr)), next_update_(started_ + std::chrono::milliseconds(500)) {
  catch_interrupts();
}

Progress::~Progress() {
  if (shown_) std::fputs("\r\033[K", stderr);
}

bool Progress::report(std::string_view activity) {
  ++steps_;
  if (on_terminal_ && !activity.empty() && Clock::now() >= next_update_) {
    next_update_ = Clock::now() + std::chrono::milliseconds(100);
    const std::chrono::duration<double> elapsed = Clock::now() - started_;
    fmt::print(stderr, "\r\033[K{}: {} steps, {:.1f} s (Ctrl-C stops and keeps what is done)", activity,
               steps_, elapsed.count());
    shown_ = true;
  }
  return !is_interrupted;
}

}  // namespace hopfline::cli
