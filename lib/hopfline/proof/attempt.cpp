#include "hopfline/proof/attempt.hpp"

#include <fmt/format.h>

#include "hopfline/proof/unproved.hpp"
#include "hopfline/runtime/accuracy.hpp"
#include "hopfline/runtime/supervisor.hpp"

namespace hopfline::detail::proof {

std::optional<std::string> attempt(const Options& options, const std::function<void()>& work) {
  constexpr std::int64_t most_work = 120'000'000'000;  // About two minutes.
  const std::int64_t deadline = work_done() + most_work;
  const ProgressCallback may_go_on = [&](std::string_view /*activity*/) {
    return work_done() < deadline && (!options.progress || options.progress("proving"));
  };
  const Supervisor supervisor(may_go_on);
  const Supervision supervision(&supervisor);
  std::optional<std::string> cause;
  try {
    const Arb& library = arb();
    try {
      work();
    } catch (const Interrupted&) {
      cause = work_done() < deadline ? "interrupted"
                                     : "the proof has reached its limit on work; try a smaller range";
    } catch (const Unproved& failure) {
      cause = failure.what();
    }
    // Its caches belong to this thread, which may end.
    library.flint_cleanup();
  } catch (const Unproved& missing) {
    cause = missing.what();
  }
  return cause;
}

bool bears_out(const Ball& enclosure, const Ball& listed, double size) {
  const Ball gap = (enclosure - listed).most();
  return gap.is_zero() || gap < 10 * accuracy::half_digits * size;
}

Enclosure reported(const Ball& value, std::string_view name) {
  constexpr double widest = 1e-21;  // A tenth of what is promised, as a radius.
  const Precision precision(Precision::high);
  if (!value.is_finite() ||
      !(value.may_be_zero() || (value - value.middle()).most() < widest * value.least()))
    throw Unproved(fmt::format("{} cannot be enclosed to 20 digits", name));
  return value.enclosure();
}

Proof proof_of(const Balls& point, int states, bool with_parameter) {
  Proof proof;
  for (int i = 0; i < states; ++i) proof.state.push_back(reported(point[i], "a state"));
  if (with_parameter) proof.parameters = {reported(point.back(), "the parameter")};
  return proof;
}

}  // namespace hopfline::detail::proof
