#include "hopfline/branches/hopf_tracer.hpp"

#include <algorithm>

namespace hopfline::detail {

void describe_two_modes(NormalForms& forms, double omega, double other_omega, bool simple, Finding& finding) {
  const double high = std::max(omega, other_omega);
  const double low = std::min(omega, other_omega);
  SpecialPoint& special = finding.special;
  special.type = low == 0 ? SpecialType::zero_hopf : SpecialType::hopf_hopf;
  special.point.l1.reset();
  finding.frequencies = {high, low};
  if (simple) special.coefficients = low == 0 ? forms.zero_hopf(high) : forms.hopf_hopf(high, low);
  if (low == 0) {
    special.point.omega = high;
  } else {
    special.coefficients.insert(special.coefficients.begin(), {{"omega1", high}, {"omega2", low}});
  }
}

double HopfTracer::l1_at(const Vector& u) {
  if (roots_.critical_multiplicity() > 1) return std::nan("");
  if (l1_point_.size() == 0 || l1_point_ != u) {
    const FirstLyapunov lyapunov = first_lyapunov_at(u, u[n_ + 2]);
    l1_value_ = lyapunov.vanishes ? 0 : lyapunov.c1.real() / u[n_ + 2];
    l1_point_ = u;
  }
  return l1_value_;
}

void HopfTracer::complete(const Vector& u, Point& point) {
  point.omega = u[n_ + 2];
  if (const double l1 = l1_at(u); std::isfinite(l1)) point.l1 = l1;
}

std::optional<Event> HopfTracer::second_root_crossing(const Step& step, const Crossing& crossing) {
  // Where the zero root belongs to a branch point, the Hopf curve of the other family crosses this one.
  const std::optional<Located> at = locate_crossing(step, crossing, crossing.is_real());
  const std::optional<Complex> root = at ? roots_.root_at(at->u, crossing.path(at->s)) : std::nullopt;
  if (!at || !root) return std::nullopt;
  Event event = make_event(SpecialType::hopf_hopf, *at);
  event.change = crossing.change;
  event.finding.special.multiplicity = std::max(crossing.multiplicity, roots_.critical_multiplicity());
  describe_two_modes(forms_at(at->u), at->u[n_ + 2], root->imag(), event.finding.special.multiplicity == 1,
                     event.finding);
  return event;
}

bool HopfTracer::find_generalized_hopf(const Step& step, Events& events) {
  const TestFunction l1 = [&](double, const Vector& u) { return l1_at(u); };
  // l₁ has a pole at a zero-Hopf point, so the two sides of one are searched apart.
  constexpr double gap = 2e-3;
  std::vector<Sample> ends = {{0, l1_.value()}};
  for (const Event& event : events) {
    if (event.finding.special.type != SpecialType::zero_hopf) continue;
    for (const double s : {event.s - gap, event.s + gap}) {
      const std::optional<Vector> u = step.solve(s);
      if (!u) return false;
      ends.push_back({s, l1_at(*u)});
    }
  }
  ends.push_back({1, l1_at(step.to.u)});
  const bool may_hide = l1_.may_hide_zeros(ends.back().value, step.length()) ||
                        l1_.may_hide_a_cluster(ends.back().value, step.length());
  if (ends.size() > 4 || (ends.size() == 2 && may_hide)) return false;
  for (std::size_t k = 0; k < ends.size(); k += 2) {
    const Sample low = ends[k];
    const Sample high = ends[k + 1];
    const bool vanishes_at_an_end =
        (low.value == 0) != (high.value == 0) && std::isfinite(low.value + high.value);
    if (low.x >= high.x || !(low.value * high.value < 0 || vanishes_at_an_end)) continue;
    const std::optional<Located> at = step.locate(l1, low, high);
    if (!at) return false;
    // A 1:2 resonance is a pole too.
    if (std::abs(l1_at(at->u)) > std::min(std::abs(low.value), std::abs(high.value))) continue;
    // Right beside a zero-Hopf point, rounding decides the sign.
    if (modulus(roots_.root_at(at->u, 0).value_or(infinity)) < 1e-8 * at->u[n_ + 2]) continue;
    events.push_back(make_event(SpecialType::generalized_hopf, *at));
    events.back().finding.special.coefficients = forms_at(at->u).generalized_hopf(at->u[n_ + 2]);
  }
  return true;
}

bool HopfTracer::find_events(const Step& step, const Passage& passage, Events& events) {
  for (const Crossing& crossing : passage.crossings) {
    std::optional<Event> event = second_root_crossing(step, crossing);
    if (!event) return false;
    events.push_back(std::move(*event));
  }
  return find_generalized_hopf(step, events);
}

std::optional<End> HopfTracer::arrive(const Node& node, const Step* step) {
  l1_.arrive(l1_at(node.u), step != nullptr ? std::optional(step->length()) : std::nullopt);
  const double omega = node.u[n_ + 2];
  highest_omega_ = std::max(highest_omega_, omega);
  state_.move_to(node.u.data());
  const double usual_omega =
      std::max(highest_omega_, std::min(state_.matrix().rate(), 1 / state_.matrix().longest_delay()));
  // Near a Bogdanov-Takens point the parameters are quadratic in ω, so this is the distance left to it.
  const double remaining = node.tangent.segment<2>(n_).cwiseQuotient(settings_.scale.parameters).norm() *
                           omega / (-2 * node.tangent[n_ + 2]);
  if (step != nullptr && omega < 0.05 * usual_omega && remaining >= 0 && remaining < 2e-5)
    return End::bogdanov_takens;
  return std::nullopt;
}

}  // namespace hopfline::detail
