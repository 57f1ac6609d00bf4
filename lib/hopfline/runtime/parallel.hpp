#pragma once

#include <cstddef>
#include <functional>

namespace hopfline::detail {

/// Runs work(i) for i = 0, 1, ... on up to `threads` threads, and commit(i) in that order, one at a time.
///
/// A task is skipped, or its work thrown away, if `wanted(i)` is false when its turn to commit comes. That
/// may depend on earlier commits but, once false, must stay false. The outcome is then that of one thread.
void run_in_order(std::size_t count, int threads, const std::function<bool(std::size_t)>& wanted,
                  const std::function<void(std::size_t)>& work,
                  const std::function<void(std::size_t)>& commit);

void run_each(std::size_t count, int threads, const std::function<void(std::size_t)>& work);

/// Runs work(0) and work(1) side by side, if the analysis may use a second thread and does not already. Their
/// operations count as this thread's.
void run_halves(const std::function<void(std::size_t)>& work);

}  // namespace hopfline::detail
