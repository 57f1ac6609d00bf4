#include "hopfline/runtime/parallel.hpp"

#include <algorithm>
#include <array>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>
#include <vector>

#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {
namespace {

thread_local bool shares_a_loop = false;

}  // namespace

void run_in_order(std::size_t count, int threads, const std::function<bool(std::size_t)>& wanted,
                  const std::function<void(std::size_t)>& work,
                  const std::function<void(std::size_t)>& commit) {
  std::mutex mutex;
  std::size_t started = 0;
  std::size_t committed = 0;
  std::vector<bool> finished(count);
  std::vector<std::exception_ptr> errors(count);
  std::exception_ptr first_error;

  const auto run_next = [&](std::unique_lock<std::mutex>& lock) {
    const std::size_t task = started++;
    if (wanted(task)) {
      lock.unlock();
      try {
        work(task);
      } catch (...) {
        errors[task] = std::current_exception();
      }
      lock.lock();
    }
    finished[task] = true;
    for (; committed < count && finished[committed] && !first_error; ++committed) {
      if (!wanted(committed)) continue;
      if (errors[committed]) std::rethrow_exception(errors[committed]);
      commit(committed);
    }
  };
  const std::size_t workers =
      count < 2 ? count
                : std::min<std::size_t>(count, threads > 0 ? threads : std::thread::hardware_concurrency());
  const auto worker = [&, supervisor = Supervision::current()] {
    const Supervision supervision(supervisor);
    const bool outer = std::exchange(shares_a_loop, shares_a_loop || workers > 1);
    std::unique_lock lock(mutex);
    try {
      while (started < count && !first_error) run_next(lock);
    } catch (...) {
      first_error = std::current_exception();
    }
    shares_a_loop = outer;
  };

  std::vector<std::thread> helpers;
  helpers.reserve(workers);
  try {
    while (helpers.size() + 1 < workers) helpers.emplace_back(worker);
  } catch (const std::system_error&) {
    // The system allows no more threads; those that started do all the work.
  }
  worker();
  for (std::thread& helper : helpers) helper.join();
  if (first_error) std::rethrow_exception(first_error);
}

void run_each(std::size_t count, int threads, const std::function<void(std::size_t)>& work) {
  run_in_order(
      count, threads, [](std::size_t) { return true; }, work, [](std::size_t) {});
}

void run_halves(const std::function<void(std::size_t)>& work) {
  const Supervisor* const supervisor = Supervision::current();
  std::array<std::int64_t, 2> costs{};
  const std::int64_t start = work_done();
  run_each(2, supervisor != nullptr && !shares_a_loop ? supervisor->threads() : 1, [&](std::size_t half) {
    const std::int64_t before = work_done();
    work(half);
    costs.at(half) = work_done() - before;
  });
  count_work(static_cast<double>(start + costs[0] + costs[1] - work_done()));
}

}  // namespace hopfline::detail
