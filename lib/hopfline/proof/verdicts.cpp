#include "hopfline/proof/attempt.hpp"
#include "hopfline/proof/prover.hpp"
#include "hopfline/text/numbers.hpp"

namespace hopfline::detail {
namespace proof {
namespace {

/// Holds the decimal that a double was read from, or that a few operations have made it of.
Ball around(double value) { return Ball(value).widened(0x1p-50 * Ball(value)); }

Ball between(const Enclosure& bounds) {
  const Ball low = around(read_double(bounds.low).value_or(0));
  return low.widened(around(read_double(bounds.high).value_or(0)) - low);
}

}  // namespace
}  // namespace proof

std::optional<Agreement> proved_agreement(std::complex<double> printed, std::complex<double> unit,
                                          const ComplexEnclosure& computed) {
  using namespace proof;
  std::optional<Agreement> verdict;
  attempt({}, [&] {
    const Ball value = between(computed[0]) + Ball(0, 1) * between(computed[1]);
    const Ball gap = around(printed.real()) + Ball(0, 1) * around(printed.imag()) - value;
    const auto squared = [](const Ball& z) { return z.real() * z.real() + z.imag() * z.imag(); };
    const std::array<Ball, 2> units = {around(unit.real()), around(unit.imag())};
    const std::array<Ball, 2> gaps = {gap.real(), gap.imag()};
    const auto is_within = [&](int part) {
      return gaps.at(part) < units.at(part) && -units.at(part) < gaps.at(part);
    };
    const auto is_beyond = [&](int part) {
      return units.at(part) < gaps.at(part) || gaps.at(part) < -units.at(part);
    };
    const Ball excess = squared(100 * gap) - squared(value);
    if (is_within(0) && is_within(1)) verdict = Agreement::agrees;
    if ((is_beyond(0) || is_beyond(1)) && !excess.may_be_zero())
      verdict = excess < 0 ? Agreement::close : Agreement::differs;
  });
  return verdict;
}

}  // namespace hopfline::detail
