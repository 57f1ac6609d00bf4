#include "hopfline/runtime/parallel.hpp"

#include <algorithm>
#include <exception>
#include <mutex>
#include <system_error>
#include <thread>
#include <vector>

#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail {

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
  const auto worker = [&, supervisor = Supervision::current()] {
    const Supervision supervision(supervisor);
    std::unique_lock lock(mutex);
    try {
      while (started < count && !first_error) run_next(lock);
    } catch (...) {
      first_error = std::current_exception();
    }
  };

  const std::size_t workers =
      threads > 0 ? static_cast<std::size_t>(threads) : std::thread::hardware_concurrency();
  std::vector<std::thread> helpers;
  helpers.reserve(std::min(workers, count));
  try {
    while (helpers.size() + 1 < std::min(workers, count)) helpers.emplace_back(worker);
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

}  // namespace hopfline::detail
