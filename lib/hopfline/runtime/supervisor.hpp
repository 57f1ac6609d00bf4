#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <string_view>

#include "hopfline/options.hpp"

namespace hopfline::detail {

/// What the kernels report, which do not know what they are working for.
inline constexpr std::string_view unnamed_activity = "computing";

/// Puts the user's progress callback in charge of one analysis, on any number of threads.
class Supervisor {
 public:
  explicit Supervisor(const ProgressCallback& callback, int threads = 1)
      : callback_(callback), threads_(threads) {}

  /// Reports progress. Once it has returned false, it always does.
  [[nodiscard]] bool proceed(std::string_view activity) const;
  [[nodiscard]] bool has_stopped() const { return stopped_; }
  /// As in `Options`.
  [[nodiscard]] int threads() const { return threads_; }

 private:
  const ProgressCallback& callback_;
  int threads_;
  mutable std::mutex mutex_;
  mutable std::atomic<bool> stopped_ = false;
};

/// While it lives, `count_work` on this thread reports to a supervisor.
class Supervision {
 public:
  explicit Supervision(const Supervisor* supervisor);
  Supervision(const Supervision&) = delete;
  Supervision& operator=(const Supervision&) = delete;
  ~Supervision();

  /// That of this thread, or null.
  static const Supervisor* current();

 private:
  const Supervisor* outer_;
};

/// The costly kernels call this with their rough cost, in operations of a nanosecond each. About once a
/// millisecond it asks the supervisor, and throws Interrupted if the work is to stop. So every loop that does
/// real work can be interrupted without knowing it.
void count_work(double operations);

/// All the operations that this thread has counted. Unlike time, a difference of two is the same in every
/// run, so results may depend on it.
std::int64_t work_done();

}  // namespace hopfline::detail
