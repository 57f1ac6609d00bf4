#include "hopfline/orbits/quotient.hpp"

namespace hopfline::detail {

Quotient::Quotient(const Propagator& propagator)
    : propagator_(propagator),
      flow_(propagator.repeated(
          propagator.collocation().flow().cwiseQuotient(propagator.sizes().head(propagator.drive().rows())))),
      values_(1) {
  // Under forcing the flow is no perturbation that repeats, and only the dominant ones are removed.
  if (propagator.collocation().forcing() != nullptr) flow_.setZero();
}

double Quotient::advance_all() {
  for (std::size_t k = 0; k < removed_.size(); ++k) propagator_.load(removed_[k], values_[k]);
  double logarithm = 0;
  for (int interval = 0; interval < propagator_.collocation().mesh().intervals(); ++interval) {
    const auto [first, count] = propagator_.window_after(interval);
    const Vector direction = flow_.segment(first, count).normalized();
    for (std::size_t k = 0; k < values_.size(); ++k) {
      propagator_.sweep_interval(interval, values_[k]);
      auto own = values_[k].segment(first, count);
      own -= own.dot(direction) * direction;
      for (std::size_t j = 0; j < k; ++j)
        own -= own.dot(values_[j].segment(first, count)) * values_[j].segment(first, count);
      const double length = own.norm();
      if (!(length > 0)) continue;
      own /= length;
      if (k == removed_.size()) logarithm += std::log(length);
    }
  }
  return logarithm;
}

double Quotient::advance(ConstVectorView history, VectorView later) {
  propagator_.load(history, values_.back());
  const double logarithm = advance_all();
  propagator_.unload(values_.back(), later);
  return logarithm;
}

void Quotient::remove_dominant(int count) {
  // Each round gains the ratio to the next multiplier.
  constexpr int rounds = 3;
  const Index size = propagator_.history_size();
  for (int k = 0; k < count; ++k) {
    const auto offset = static_cast<Index>(removed_.size() + 1) * size;
    removed_.emplace_back(Vector::NullaryExpr(size, [&](Index i) { return scattered(offset + i) - 0.3; }));
    values_.emplace_back();
  }
  for (int round = 0; round < rounds; ++round) {
    propagator_.load(Vector(), values_.back());
    advance_all();
    for (std::size_t k = 0; k < removed_.size(); ++k) propagator_.unload(values_[k], removed_[k]);
  }
}

}  // namespace hopfline::detail
