#include "hopfline/simulation/history.hpp"

#include <algorithm>
#include <utility>

namespace hopfline::detail {

double Segment::slope(Index component, double t) const {
  const double s = (t - end) * inverse_length;
  double sum = 0;
  for (int k = terms - 1; k >= 1; --k) sum = sum * s + k * coefficients(k, component);
  return sum * inverse_length;
}

void Segment::find_turns(Index component, double& direction,
                         const std::function<void(double, bool)>& found) const {
  double bend = 0;
  for (int k = 2; k < terms; ++k) bend += k * std::abs(coefficients(k, component));
  const bool is_monotone = std::abs(coefficients(1, component)) >= bend;
  // A step of high order can hold a maximum and a minimum.
  const int pieces = is_monotone ? 1 : std::min(detail, 4);
  const double sign = coordinates->units[component] < 0 ? -1 : 1;
  const auto slope_at = [&](double t) { return sign * slope(component, t); };
  for (int piece = 1; piece <= pieces; ++piece) {
    const double to = end - (end - start) * (pieces - piece) / pieces;
    const double here = piece == pieces ? sign * coefficients(1, component) * inverse_length : slope_at(to);
    if (here == 0) continue;
    const double before = std::exchange(direction, here);
    if (before == 0 || (before < 0) == (here < 0)) continue;
    const double from = end - (end - start) * (pieces - piece + 1) / pieces;
    const double there = slope_at(from);
    // If the slope has turned already, it jumped between the steps.
    found((there < 0) == (here < 0)
              ? from
              : find_zero(slope_at, {from, there}, {to, here}, accuracy::resolution * (end - start))
                    .value_or(to),
          here < 0);
  }
}

void History::append(Segment& segment, double oldest_needed) {
  Segment recycled;
  while (size() > fewest_ && (*this)[first_].end < oldest_needed)
    recycled = std::move(ring_[first_++ & mask_]);
  if (size() == ring_.size()) {
    std::vector<Segment> larger(2 * ring_.size());
    for (std::size_t number = first_; number < next_; ++number)
      larger[number & (larger.size() - 1)] = std::move(ring_[number & mask_]);
    ring_ = std::move(larger);
    mask_ = ring_.size() - 1;
  }
  ring_[next_++ & mask_] = std::exchange(segment, std::move(recycled));
}

const Segment& History::at(double t) const {
  std::size_t low = first_;
  for (std::size_t high = next_ - 1; low < high;) {
    const std::size_t middle = (low + high) / 2;
    if ((*this)[middle].end < t) {
      low = middle + 1;
    } else {
      high = middle;
    }
  }
  return (*this)[low];
}

double History::end_after(double t, int detail, std::size_t& cursor) const {
  if (size() == 0) return infinity;
  static_cast<void>(at(t, cursor));
  for (std::size_t number = cursor + 1; number < next_; ++number) {
    detail -= (*this)[number].detail;
    if (detail <= 0) return (*this)[number].end;
  }
  return infinity;
}

void History::keep_components(Index count) {
  for (std::size_t number = first_; number < next_; ++number)
    ring_[number & mask_].coefficients.conservativeResize(Eigen::NoChange, count);
}

void History::rescale(Index first, double factor) {
  for (std::size_t number = first_; number < next_; ++number) {
    auto& coefficients = ring_[number & mask_].coefficients;
    coefficients.rightCols(coefficients.cols() - first) *= factor;
  }
}

}  // namespace hopfline::detail
