#include "progress.hpp"

#include <atomic>
#include <csignal>
#include <cstdio>

#include <fmt/format.h>

#include "hopfline/runtime/platform.hpp"

namespace hopfline::cli {
namespace {

std::atomic<bool> interrupted = false;

void on_signal(int signal) {
  interrupted = true;
  std::signal(signal, SIG_DFL);  // A second one ends the program at once.
}

}  // namespace

Progress::Progress()
    : on_terminal_(detail::is_terminal(stderr)), next_update_(started_ + std::chrono::milliseconds(500)) {
  std::signal(SIGINT, on_signal);
  std::signal(SIGTERM, on_signal);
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
  return !interrupted;
}

}  // namespace hopfline::cli
