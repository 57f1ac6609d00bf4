#include "commands/job.hpp"

#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::cli {

Job::Job(std::function<void(const ProgressCallback&)> work) {
  const ProgressCallback progress = [this](std::string_view activity) {
    const std::lock_guard lock(mutex_);
    // Between two steps, the kernels report only that they are computing.
    if (!activity.empty() && activity != detail::unnamed_activity) activity_ = activity;
    return !is_stopped_;
  };
  outcome_ = std::async(std::launch::async, std::move(work), progress);
}

bool Job::wait(std::chrono::milliseconds patience) {
  if (!outcome_.valid()) return true;
  if (outcome_.wait_for(patience) != std::future_status::ready) return false;
  outcome_.get();
  return true;
}

std::string Job::activity() const {
  const std::lock_guard lock(mutex_);
  return activity_;
}

}  // namespace hopfline::cli
