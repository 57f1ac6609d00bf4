#include "hopfline/simulation/history.hpp"

#include <algorithm>

namespace hopfline::detail {

double Segment::value(Index component, double t) const {
  double sum = 0;
  for (int k = order; k >= 0; --k) sum = sum * (t - end) + coefficients(component, k);
  return sum;
}

double Segment::slope(Index component, double t) const {
  double sum = 0;
  for (int k = order; k >= 1; --k) sum = sum * (t - end) + k * coefficients(component, k);
  return sum;
}

Segment& History::append(double oldest_needed) {
  Segment recycled;
  while (!segments_.empty() && segments_.front().end < oldest_needed) {
    recycled = std::move(segments_.front());
    segments_.pop_front();
  }
  return segments_.emplace_back(std::move(recycled));
}

std::deque<Segment>::const_iterator History::find(double t) const {
  return std::partition_point(segments_.begin(), segments_.end() - 1,
                              [&](const Segment& segment) { return segment.end < t; });
}

const Segment& History::at(double t) const { return *find(t); }

double History::end_after(double t, std::ptrdiff_t count) const {
  if (std::ssize(segments_) <= count) return infinity;
  const auto first = find(t);
  if (segments_.end() - first <= count) return infinity;
  return first[count].end;
}

void History::rescale(Index first, double factor) {
  for (Segment& segment : segments_)
    segment.coefficients.bottomRows(segment.coefficients.rows() - first) *= factor;
}

}  // namespace hopfline::detail
