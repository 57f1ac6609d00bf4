#include "hopfline/runtime/supervisor.hpp"

#include <utility>

#include "hopfline/runtime/failure.hpp"

namespace hopfline::detail {
namespace {

constexpr double operations_between_questions = 1e6;

thread_local const Supervisor* thread_supervisor = nullptr;
thread_local double unreported_operations = 0;
thread_local std::int64_t all_operations = 0;

}  // namespace

bool Supervisor::proceed(std::string_view activity) const {
  if (callback_ && !stopped_) {
    const std::lock_guard lock(mutex_);
    if (!stopped_ && !callback_(activity)) stopped_ = true;
  }
  return !stopped_;
}

Supervision::Supervision(const Supervisor* supervisor)
    : outer_(std::exchange(thread_supervisor, supervisor)) {
  unreported_operations = 0;
}

Supervision::~Supervision() { thread_supervisor = outer_; }

const Supervisor* Supervision::current() { return thread_supervisor; }

std::int64_t work_done() { return all_operations; }

void count_work(double operations) {
  all_operations += static_cast<std::int64_t>(operations);
  unreported_operations += operations;
  if (unreported_operations < operations_between_questions) return;
  unreported_operations = 0;
  if (thread_supervisor != nullptr && !thread_supervisor->proceed(unnamed_activity)) throw Interrupted();
}

}  // namespace hopfline::detail
