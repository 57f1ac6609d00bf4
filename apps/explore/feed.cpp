#include "feed.hpp"

#include <utility>

#include <fmt/format.h>

namespace hopfline::explore {
namespace {

constexpr std::chrono::milliseconds between_reports(10);  // Less than a frame of the screen.
constexpr std::chrono::minutes longest_work(5);

}  // namespace

Feed::Feed(std::function<void(const Channel&)> work)
    : job_([this, work = std::move(work)](const ProgressCallback& progress) {
        work({[this](const Json& message) { send(message); }, progress});
      }) {}

void Feed::send(const Json& message) {
  const std::string line = message.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
  const std::lock_guard lock(mutex_);
  pending_ += line;
}

std::string Feed::next() {
  if (has_ended_) return "";
  const bool is_late = std::chrono::steady_clock::now() - started_ > longest_work;
  if (is_late) job_.stop();
  try {
    has_ended_ = job_.wait(between_reports);
  } catch (const std::exception& error) {
    has_ended_ = true;
    send({{"error", error.what()}});
  }
  if (has_ended_ && is_late)
    send({{"error", fmt::format("The page stops work after {} minutes. The command has no such limit.",
                                longest_work.count())}});
  send(has_ended_ ? Json{{"done", true}} : Json{{"activity", job_.activity()}});
  const std::lock_guard lock(mutex_);
  return std::exchange(pending_, "");
}

}  // namespace hopfline::explore
