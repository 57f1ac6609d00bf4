#include "hopfline/orbits/mesh.hpp"

#include <algorithm>

#include "hopfline/numerics/scalar.hpp"

namespace hopfline::detail {

Mesh::Mesh(int intervals, int degree, int multiple)
    : basis_(std::make_shared<Interpolation>(Interpolation::radau(degree))), multiple_(multiple) {
  set_widths(Vector::Ones(intervals));
}

void Mesh::set_widths(const Vector& widths) {
  widths_ = widths / widths.sum();
  breaks_ = {0};
  for (const double width : widths_) breaks_.push_back(breaks_.back() + width);
  breaks_.back() = 1;
  times_.clear();
  node_widths_.clear();
  for (int interval = 0; interval < intervals(); ++interval) {
    for (int local = 1; local < degree(); ++local)
      times_.push_back(start(interval) + width(interval) * basis_->nodes()[local]);
    times_.push_back(breaks_[interval + 1]);
    node_widths_.resize(times_.size(), width(interval));
  }
}

Mesh Mesh::with_widths(const Vector& widths) const {
  Mesh mesh = *this;
  mesh.set_widths(widths);
  return mesh;
}

Mesh Mesh::doubled() const {
  Mesh mesh = with_widths(widths_.replicate(2, 1));
  mesh.multiple_ *= 2;
  return mesh;
}

Mesh Mesh::first_half() const {
  Mesh mesh = with_widths(widths_.head(interval_of(0.5, 0) + 1));
  mesh.multiple_ /= 2;
  return mesh;
}

void Mesh::differentiate(const Profile& profile, Matrix& slopes) const {
  slopes.resize(profile.rows(), static_cast<Index>(intervals()) * (degree() + 1));
  with_degree([&](auto m) {
    const double* const derivative = basis_->derivative().data();
    const Index n = profile.rows();
    const Index stride = profile.outerStride();
    for (int interval = 0; interval < intervals(); ++interval) {
      const double inverse_width = 1 / width(interval);
      for (Index state = 0; state < n; ++state) {
        const double base = profile(state, node(interval, 0));
        const double* const values = profile.data() + interval * m * stride + state;
        double* __restrict const own = &slopes(state, interval * (m + 1));
        for (int i = 0; i <= m; ++i) {
          double sum = 0;
          for (int j = 1; j <= m; ++j) sum += derivative[j * (m + 1) + i] * (values[(j - 1) * stride] - base);
          own[i * n] = sum * inverse_width;
        }
      }
    }
  });
}

Matrix Mesh::flow(const Profile& profile) const {
  Matrix slopes;
  differentiate(profile, slopes);
  Matrix flow(profile.rows(), nodes());
  for (Index interval = 0; interval < intervals(); ++interval)
    std::copy_n(&slopes(0, interval * (degree() + 1) + 1), flow.rows() * degree(),
                &flow(0, interval * degree()));
  return flow;
}

Matrix Mesh::resample(const Profile& profile, const Mesh& target, double shift) const {
  Matrix result(profile.rows(), target.nodes());
  Vector weights(basis_->size());
  with_degree([&](auto m) {
    int interval = 0;
    for (int k = 0; k < target.nodes(); ++k) {
      const double t = target.time(k) - shift + 1 - std::ceil(target.time(k) - shift);
      interval = interval_of(t, interval);
      basis_->basis((t - start(interval)) / width(interval), weights.data(), m);
      for (Index state = 0; state < profile.rows(); ++state)
        result(state, k) = combine(profile, state, interval, weights.data(), m);
    }
  });
  return result;
}

double Mesh::value(const Profile& profile, Index state, double t) const {
  t += 1 - std::ceil(t);
  const int interval = interval_of(t, 0);
  const Vector weights = basis_->basis((t - start(interval)) / width(interval));
  return combine(profile, state, interval, weights.data(), degree());
}

void Mesh::extrema(const Profile& profile, std::vector<double>& minima, std::vector<double>& maxima) const {
  Matrix slopes;
  differentiate(profile, slopes);
  const Index points = basis_->size();
  const Vector& abscissae = basis_->nodes();
  Vector weights(points);
  minima.clear();
  maxima.clear();
  for (Index state = 0; state < profile.rows(); ++state) {
    double low = profile.row(state).minCoeff();
    double high = profile.row(state).maxCoeff();
    for (int interval = 0; interval < intervals() && low < high; ++interval) {
      const auto slope = slopes.row(state).segment(interval * points, points);
      const auto slope_at = [&](double x) {
        basis_->basis(x, weights.data());
        return slope.dot(weights);
      };
      for (Index k = 1; k < points; ++k) {
        if (slope[k - 1] * slope[k] >= 0) continue;
        const Sample left{abscissae[k - 1], slope[k - 1]};
        basis_->basis(
            find_zero(slope_at, left, {abscissae[k], slope[k]}, accuracy::half_digits).value_or(left.x),
            weights.data());
        const double value = combine(profile, state, interval, weights.data(), degree());
        low = std::min(low, value);
        high = std::max(high, value);
      }
    }
    minima.push_back(low);
    maxima.push_back(high);
  }
}

// The equations hold at the end of an interval but not at its start, so the jump in the slope there is the
// defect. It has the shape of Radau's polynomial, whose integral gives the factor.
Vector Mesh::errors(const Profile& profile, const Vector& state_sizes) const {
  const int count = intervals();
  const int m = degree();
  Matrix slopes;
  if (multiple_ == 0) differentiate(profile, slopes);
  const double factor = 0.28 / (m * std::sqrt(m));
  Vector own(m + 1);
  Vector errors = Vector::Zero(count);
  for (Index state = 0; state < profile.rows(); ++state) {
    const auto values = profile.row(state);
    const double extent = std::max(values.cwiseAbs().maxCoeff(), state_sizes[state]);
    const double swing = std::max(values.maxCoeff() - values.minCoeff(), accuracy::resolution * extent);
    // The minimum of a population matters in proportion to itself.
    const bool keeps_sign = values.maxCoeff() * values.minCoeff() > 0;
    for (int interval = 0; interval < count; ++interval) {
      const double local_size = std::abs(values[node(interval, 0)]) + std::abs(values[node(interval, m)]);
      double size = keeps_sign ? std::clamp(local_size, accuracy::half_digits / 10 * swing, swing) : swing;
      if (state_sizes[state] == 0) size = 1 + accuracy::visible * local_size;
      // Under forcing the slope may jump in its own right.
      if (multiple_ > 0) {
        for (int local = 0; local <= m; ++local) own[local] = values[node(interval, local)];
        errors[interval] = std::max(errors[interval], local_error(own, size));
        continue;
      }
      const int before = (interval == 0 ? count : interval) - 1;
      const double jump = std::abs(slopes(state, interval * (m + 1)) - slopes(state, before * (m + 1) + m));
      const double rounding = accuracy::rounding * local_size / std::min(width(interval), width(before));
      errors[interval] = std::max(errors[interval], factor * (jump - rounding) * width(interval) / size);
    }
  }
  return errors;
}

// The last Chebyshev coefficient, continued by one degree at the rate at which it has fallen from the size.
double Mesh::local_error(ConstVectorView values, double size) const {
  const double last = std::ldexp(std::abs(basis_->barycentric_weights().dot(values)), 1 - 2 * degree()) -
                      accuracy::rounding * std::abs(values[0]);
  return last > 0 ? std::pow(last / size, 1 + 1.0 / degree()) / 2 : 0;
}

Mesh Mesh::equidistributed(const Vector& demand, int count) const {
  const double share = demand.sum() / count;
  std::vector<double> breaks = {0};
  double before = 0;
  for (int interval = 0; interval < intervals(); before += demand[interval++]) {
    for (auto k = static_cast<int>(breaks.size()); k < count && k * share <= before + demand[interval]; ++k) {
      breaks.push_back(start(interval) + width(interval) * (k * share - before) / demand[interval]);
    }
  }
  breaks.push_back(1);
  const Index made = std::ssize(breaks) - 1;
  return with_widths(as_vector(breaks).tail(made) - as_vector(breaks).head(made));
}

void Mesh::grade(Vector& demand) const {
  // A width grows by at most this share of the distance from a narrower interval.
  constexpr double steepest = 0.5;
  const int count = intervals();
  Vector wanted = widths_.cwiseQuotient(demand);
  for (const int direction : {1, count - 1}) {
    for (int k = 0, from = 0; k < 2 * count; ++k) {
      const int to = (from + direction) % count;
      wanted[to] = std::min(wanted[to], wanted[from] + steepest * (width(from) + width(to)) / 2);
      from = to;
    }
  }
  demand = widths_.cwiseQuotient(wanted);
}

}  // namespace hopfline::detail
