// `curves`: from the survey's crossings, and from the codimension-two points on each curve, to the whole
// chart.
#include <algorithm>

#include <fmt/format.h>

#include "hopfline/analyses.hpp"
#include "hopfline/branches/branch.hpp"
#include "hopfline/branches/critical_curves.hpp"
#include "hopfline/chart/regions.hpp"
#include "hopfline/error.hpp"
#include "hopfline/platform/parallel.hpp"

namespace hopfline {
namespace detail {
namespace {

constexpr double usual_change = 0.0125;
constexpr std::size_t most_curves = 2000;

Seed make_seed(BranchKind kind, const Vector& point, Index n, double omega, Index held) {
  Seed seed{kind, Vector::Zero(kind == BranchKind::fold ? n + 2 : n + 3), held};
  seed.u.head(n + 2) = point.head(n + 2);
  if (kind == BranchKind::hopf) seed.u[n + 2] = omega;
  return seed;
}

std::vector<Seed> seeds_on(const Problem& problem, const std::vector<SurveyLine>& lines) {
  const Index n = problem.states();
  std::vector<Seed> seeds;
  for (const SurveyLine& line : lines) {
    for (const Curve& piece : line.pieces) {
      for (const Finding& finding : piece.findings) {
        const SpecialType type = finding.special.type;
        if (type == SpecialType::mark) continue;
        const BranchKind steady = type == SpecialType::fold ? BranchKind::fold : BranchKind::branch_point;
        seeds.push_back(make_seed(type == SpecialType::hopf ? BranchKind::hopf : steady, finding.node.u, n,
                                  finding.special.point.omega.value_or(0), n + 1 - line.moving));
        seeds.back().hints = finding.hints;
        seeds.back().multiplicity = finding.special.multiplicity;
        seeds.back().line_tangent = finding.node.tangent;
        seeds.back().is_tentative = problem.distance_to_edge(&finding.node.u[n]) < edge_margin;
        seeds.back().across[line.moving] = problem.width(line.moving);
        const auto is_twin = [&](const Finding& other) {
          const double gap = std::abs(other.node.u[n + line.moving] - finding.node.u[n + line.moving]) /
                             problem.width(line.moving);
          return other.special.type == type && gap > 1e-7 && gap < 2e-3;
        };
        if (std::any_of(piece.findings.begin(), piece.findings.end(), is_twin))
          seeds.back().fit = Curve::Fit::tight;
      }
    }
  }
  return seeds;
}

bool runs_away(const SurveyLine& line) {
  return std::any_of(line.pieces.begin(), line.pieces.end(), [](const Curve& piece) {
    return piece.branch.ends[0] == End::unbounded || piece.branch.ends[1] == End::unbounded;
  });
}

class CurveCollector {
 public:
  /// No curve is started from a Hopf-Hopf point with a state beyond `horizon`.
  CurveCollector(const TraceSettings& settings, double horizon)
      : settings_(settings), problem_(settings.problem), n_(problem_.states()), horizon_(horizon) {}

  std::vector<Curve> collect(std::vector<Seed> seeds, Notes& notes) {
    while (!seeds.empty() && problem_.proceed("following curves")) {
      const std::size_t known = curves_.size();
      trace_all(seeds, notes);
      seeds.clear();
      for (std::size_t index = known; index < curves_.size(); ++index)
        add_emerging_seeds(curves_[index], seeds);
    }
    if (curves_.size() == most_curves)
      notes.fail(fmt::format("the chart stops at the limit of {} curves", most_curves));
    // A parameter at zero often makes a model degenerate, which says nothing about the inside of the window.
    std::erase_if(curves_, [&](const Curve& curve) {
      const std::vector<Point>& points = curve.branch.points;
      const bool is_sound =
          curve.notes.complete &&
          std::count(curve.notes.warnings.begin(), curve.notes.warnings.end(), degenerate_edge_note) == 0;
      if (is_sound || !std::all_of(points.begin(), points.end(), [&](const Point& point) {
            return problem_.distance_to_edge(point.parameters.data()) < 1e-9;
          }))
        return false;
      notes.warn(std::string(degenerate_edge_note));
      return true;
    });
    for (Curve& curve : curves_) finish_at_bogdanov_takens(curve);
    return std::move(curves_);
  }

 private:
  [[nodiscard]] bool is_covered(BranchKind kind, const Vector& u, Curve::Fit fit) const {
    const Scaling scaling = chart_scaling(settings_.scale, u, kind);
    return std::any_of(curves_.begin(), curves_.end(), [&](const Curve& curve) {
      return curve.branch.kind == kind && curve.passes_through(u, scaling, fit);
    });
  }

  [[nodiscard]] bool is_repeated(const Curve& curve, Curve::Fit fit) const {
    constexpr std::size_t samples = 9;
    std::size_t covered = 0;
    for (std::size_t k = 1; k <= samples; ++k)
      covered += std::size_t{
          is_covered(curve.branch.kind, curve.nodes[k * curve.nodes.size() / (samples + 1)].u, fit)};
    return 2 * covered > samples;
  }

  void trace_all(const std::vector<Seed>& seeds, Notes& notes) {
    std::vector<Curve> traced(seeds.size());
    const auto is_new = [&](std::size_t k) {
      return curves_.size() < most_curves && !is_covered(seeds[k].kind, seeds[k].u, seeds[k].fit);
    };
    const auto trace = [&](std::size_t k) { traced[k] = trace_critical_curve(settings_, seeds[k]); };
    std::vector<std::size_t> failed;
    run_in_order(seeds.size(), problem_.options.threads, is_new, trace, [&](std::size_t k) {
      Curve& curve = traced[k];
      if (curve.branch.points.size() < 2) {
        failed.push_back(k);
      } else if (!is_repeated(curve, seeds[k].fit)) {
        curves_.push_back(std::move(curve));
      }
    });
    // A seed at a singular point does no harm if its curve was reached from another.
    for (const std::size_t k : failed) {
      if (is_new(k)) notes.merge(traced[k].notes);
    }
  }

  /// A curve with a zero root through a point of another curve, which crosses it along `direction`.
  [[nodiscard]] Seed steady_seed(const Vector& u, const Vector& direction) const {
    SteadyState state(problem_.tape, problem_.layout, problem_.parameters);
    state.move_to(u.data());
    const Vector left = RootRefiner(state.matrix()).null_vectors(0).p.real();
    double unfolding = 0;
    for (Index k = 0; k < 2; ++k) unfolding += std::abs(state.rate_along(left, k)) * problem_.width(k);
    const bool is_fold =
        unfolding > 1e-4 * settings_.scale.rate * left.cwiseProduct(settings_.scale.states).norm();
    Seed seed = make_seed(is_fold ? BranchKind::fold : BranchKind::branch_point, u, n_, 0, n_);
    seed.across = direction.segment<2>(n_);
    seed.is_tentative = true;
    return seed;
  }

  [[nodiscard]] double gap(const Point& a, const Point& b) const {
    return std::hypot((a.parameters[0] - b.parameters[0]) / problem_.width(0),
                      (a.parameters[1] - b.parameters[1]) / problem_.width(1));
  }

  [[nodiscard]] const Point* bogdanov_takens_near(const Point& point) const {
    for (const Curve& curve : curves_) {
      for (const Finding& finding : curve.findings) {
        if (finding.special.type == SpecialType::bogdanov_takens && gap(finding.special.point, point) < 2e-4)
          return &finding.special.point;
      }
    }
    return nullptr;
  }

  [[nodiscard]] bool hopf_curve_ends_at(const Point& point) const {
    return std::any_of(curves_.begin(), curves_.end(), [&](const Curve& curve) {
      const Branch& branch = curve.branch;
      return branch.kind == BranchKind::hopf &&
             std::min(gap(branch.points.front(), point), gap(branch.points.back(), point)) < 2e-4;
    });
  }

  void add_emerging_seeds(const Curve& curve, std::vector<Seed>& seeds) const {
    const BranchKind kind = curve.branch.kind;
    const auto add_hopf = [&](const Finding& finding, double omega, Index held) {
      seeds.push_back(make_seed(BranchKind::hopf, finding.node.u, n_, omega, held));
      seeds.back().is_tentative = true;
    };
    for (const Finding& finding : curve.findings) {
      const SpecialType type = finding.special.type;
      if (type == SpecialType::hopf_hopf && finding.node.u.head(n_).cwiseAbs().maxCoeff() < horizon_) {
        for (const double omega : finding.frequencies) add_hopf(finding, omega, n_);
      }
      // On a branch-point curve, the Hopf curve that a seed would pick may be the other family's.
      if (type == SpecialType::zero_hopf && kind == BranchKind::fold)
        add_hopf(finding, finding.frequencies[0], n_);
      if (type == SpecialType::zero_hopf && kind == BranchKind::hopf)
        seeds.push_back(steady_seed(finding.node.u, finding.node.tangent));
      if (type == SpecialType::bogdanov_takens && kind == BranchKind::fold &&
          !hopf_curve_ends_at(finding.special.point)) {
        SteadyState state(problem_.tape, problem_.layout, problem_.parameters);
        state.move_to(finding.node.u.data());
        const double usual_omega = std::min(state.matrix().rate(), 1 / state.matrix().longest_delay());
        for (const double fraction : {0.03, 0.003}) add_hopf(finding, fraction * usual_omega, n_ + 2);
      }
    }
    if (curve.branch.ends[0] == End::bogdanov_takens &&
        bogdanov_takens_near(curve.branch.points.front()) == nullptr) {
      seeds.push_back(steady_seed(curve.nodes.front().u, curve.nodes.front().tangent));
    }
    if (curve.branch.ends[1] == End::bogdanov_takens &&
        bogdanov_takens_near(curve.branch.points.back()) == nullptr) {
      seeds.push_back(steady_seed(curve.nodes.back().u, curve.nodes.back().tangent));
    }
  }

  /// The Hopf system is singular at ω = 0, so the last point comes from the curve on which it is regular.
  void finish_at_bogdanov_takens(Curve& curve) const {
    std::vector<Point>& points = curve.branch.points;
    for (const bool at_back : {false, true}) {
      if (curve.branch.ends[at_back ? 1 : 0] != End::bogdanov_takens) continue;
      const Point& last = at_back ? points.back() : points.front();
      const Point* const exact = bogdanov_takens_near(last);
      if (exact == nullptr && problem_.distance_to_edge(last.parameters.data()) < edge_margin) {
        curve.branch.ends[at_back ? 1 : 0] = End::range;
        curve.notes.warn(
            fmt::format("a Hopf curve stops at {}, just short of the edge, where its frequency vanishes",
                        problem_.describe(last.parameters.data())));
        continue;
      }
      if (exact == nullptr) {
        curve.notes.fail(
            fmt::format("a Hopf curve's frequency goes to zero at {}, but no Bogdanov-Takens point could be "
                        "located there",
                        problem_.describe(last.parameters.data())));
        continue;
      }
      points.insert(at_back ? points.end() : points.begin(),
                    {exact->parameters, exact->state, last.unstable, 0.0});
    }
  }

  const TraceSettings& settings_;
  const Problem& problem_;
  Index n_;
  double horizon_;
  std::vector<Curve> curves_;
};

void make_chart(const Problem& problem, Diagram& diagram, Notes& notes) {
  const Start start = find_start(problem, notes);
  check_range_limit(problem, start);
  const std::vector<SurveyLine> lines = survey(problem, start);
  Notes line_notes;
  for (const SurveyLine& line : lines) {
    for (const Curve& piece : line.pieces) line_notes.merge(piece.notes);
  }
  line_notes.shorten();
  notes.merge(line_notes);

  const std::vector<Seed> seeds = seeds_on(problem, lines);
  // Towards infinity Hopf curves cross without end, and each would start others.
  double horizon = infinity;
  if (std::any_of(lines.begin(), lines.end(), runs_away)) horizon = 3 * start.scale.largest;
  std::vector<Curve> curves;
  Notes curve_notes;
  with_enough_points(problem, std::min(usual_change, 1.8 / std::max(problem.options.min_points, 1)),
                     [&](double longest_change) {
                       const TraceSettings settings{problem, start.scale, problem.marks, longest_change};
                       curve_notes = {};
                       curves = CurveCollector(settings, horizon).collect(seeds, curve_notes);
                       return count_points(curves);
                     });
  curve_notes.shorten();
  notes.merge(curve_notes);
  add_curves(problem, start.scale.states, std::move(curves), diagram);
  if (!problem.proceed("")) throw NumericalFailure(std::string(interrupted_note));
  diagram.regions = find_regions(problem, lines, diagram.branches, notes);
}

}  // namespace
}  // namespace detail

Diagram curves(const Model& model, const Range& first, const Range& second, const Options& options) {
  if (options.convention.first_component_one || options.convention.time_in_delays) {
    throw InputError("a convention applies to the Hopf points of `branch` and `orbits`, not to `curves`");
  }
  const detail::Problem problem(model, {first, second}, options);
  return detail::make_diagram(problem, "curves", detail::make_chart);
}

}  // namespace hopfline
