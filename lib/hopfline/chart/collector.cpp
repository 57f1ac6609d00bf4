#include "hopfline/chart/collector.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "hopfline/runtime/parallel.hpp"

namespace hopfline::detail {
namespace {

constexpr std::size_t most_curves = 2000;
// A curve that cannot reach its end stops within `resolution` of it.
constexpr double gap_to_limit = 2 * accuracy::resolution;

class CurveCollector {
 public:
  CurveCollector(const TraceSettings& settings, const Family& family, Notes& notes)
      : settings_(settings), problem_(settings.problem), family_(family), notes_(notes) {}

  std::vector<Curve> collect(const std::vector<SurveyLine>& lines) {
    family_escapes_ = std::any_of(lines.begin(), lines.end(),
                                  [](const SurveyLine& line) { return has_end(line, End::unbounded); });
    try {
      trace_generations(lines);
    } catch (const Interrupted& stop) {
      notes_.fail(stop.what());
    }
    if (curves_.size() == most_curves)
      notes_.fail(fmt::format("the chart stops at the limit of {} curves", most_curves));
    drop_degenerate_edges();
    drop_failed_copies();
    for (Curve& curve : curves_) {
      for (const std::size_t side : {0, 1}) finish_at_limit(curve, side);
    }
    return std::move(curves_);
  }

 private:
  void trace_generations(const std::vector<SurveyLine>& lines) {
    std::vector<Seed> seeds;
    for (const SurveyLine& line : lines) {
      if (line.is_lead) continue;
      const std::size_t known = seeds.size();
      for (const Curve& piece : line.pieces) add_seeds(piece, seeds);
      for (std::size_t k = known; line.is_exact && k < seeds.size(); ++k) seeds[k].fit = Fit::tight;
    }
    while (!seeds.empty() && problem_.proceed("following curves")) {
      const std::size_t known = curves_.size();
      trace_all(seeds);
      seeds.clear();
      for (std::size_t index = known; index < curves_.size(); ++index) add_seeds(curves_[index], seeds);
    }
  }

  [[nodiscard]] bool is_near(const SpecialPoint& a, const SpecialPoint& b) const {
    return a.type == b.type &&
           problem_.distance(as_vector(a.point.parameters), as_vector(b.point.parameters)) < gap_to_limit;
  }

  /// The point that a limit stands for, if some curve has located it.
  [[nodiscard]] const Point* located(const Finding& limit) const {
    for (const Curve& curve : curves_) {
      for (const Finding& finding : curve.findings) {
        if (is_near(finding.special, limit.special)) return &finding.special.point;
      }
    }
    return nullptr;
  }

  [[nodiscard]] bool is_an_end_of(BranchKind kind, const Finding& finding) const {
    const auto is_there = [&](const std::optional<Finding>& limit) {
      return limit && is_near(limit->special, finding.special);
    };
    return std::any_of(curves_.begin(), curves_.end(), [&](const Curve& curve) {
      return curve.branch.kind == kind && (is_there(curve.limits[0]) || is_there(curve.limits[1]));
    });
  }

  void add_seeds(const Curve& curve, std::vector<Seed>& seeds) const {
    const auto add_from = [&](const Finding& finding) {
      for (Seed& seed : family_.seeds_at(settings_, curve, finding)) {
        // Towards infinity the curves of one kind cross without end, and each would start others.
        const bool is_endless =
            family_escapes_ && seed.kind == curve.branch.kind && family_.is_far_out(seed.u);
        if (!is_endless && !is_an_end_of(seed.kind, finding)) seeds.push_back(std::move(seed));
      }
    };
    for (const Finding& finding : curve.findings) {
      if (finding.special.type != SpecialType::mark) add_from(finding);
    }
    for (const std::optional<Finding>& limit : curve.limits) {
      if (limit && located(*limit) == nullptr) add_from(*limit);
    }
  }

  [[nodiscard]] bool is_covered(BranchKind kind, const Vector& u, Fit fit) const {
    return std::any_of(curves_.begin(), curves_.end(), [&](const Curve& curve) {
      return curve.branch.kind == kind && family_.lies_on(curve, u, fit);
    });
  }

  [[nodiscard]] bool is_repeated(const Curve& curve, Fit fit) const {
    constexpr std::size_t samples = 9;
    std::size_t covered = 0;
    for (std::size_t k = 1; k <= samples && !curve.nodes.empty(); ++k)
      covered += std::size_t{
          is_covered(curve.branch.kind, curve.nodes[k * curve.nodes.size() / (samples + 1)].u, fit)};
    return 2 * covered > samples;
  }

  void trace_all(const std::vector<Seed>& seeds) {
    std::vector<Curve> traced(seeds.size());
    const auto is_new = [&](std::size_t k) {
      return curves_.size() < most_curves && !is_covered(seeds[k].kind, seeds[k].u, seeds[k].fit);
    };
    const auto trace = [&](std::size_t k) {
      if (problem_.has_stopped()) throw Interrupted();
      traced[k] = family_.trace_curve(settings_, seeds[k]);
    };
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
      if (is_new(k)) notes_.merge(traced[k].notes);
    }
  }

  /// Drops the curves that lie on an edge throughout and could not be followed soundly there.
  void drop_degenerate_edges() {
    const auto is_on_edge = [&](const Point& point) {
      return problem_.distance_to_edge(as_vector(point.parameters)) < accuracy::half_digits / 10;
    };
    const auto is_degenerate = [&](const Curve& curve) {
      const std::vector<std::string>& warnings = curve.notes.warnings;
      const bool is_sound =
          curve.notes.complete && std::count(warnings.begin(), warnings.end(), degenerate_edge_note) == 0;
      return !is_sound && std::all_of(curve.branch.points.begin(), curve.branch.points.end(), is_on_edge);
    };
    if (std::erase_if(curves_, is_degenerate) > 0) notes_.warn(std::string(degenerate_edge_note));
  }

  /// A curve that failed at a sharp turn may have been followed round it from another seed.
  void drop_failed_copies() {
    for (auto curve = curves_.begin(); curve != curves_.end();) {
      const auto holds_it = [&](const Curve& other) {
        return other.notes.complete && other.branch.kind == curve->branch.kind &&
               std::all_of(curve->nodes.begin(), curve->nodes.end(),
                           [&](const Node& node) { return family_.lies_on(other, node.u, Fit::loose); });
      };
      const bool is_copy = curve->has_end(End::failed) && !curve->nodes.empty() &&
                           std::any_of(curves_.begin(), curves_.end(), holds_it);
      curve = is_copy ? curves_.erase(curve) : curve + 1;
    }
  }

  /// A curve's system is singular at its limit, so the last point comes from a curve on which that is
  /// regular.
  void finish_at_limit(Curve& curve, std::size_t side) const {
    const std::optional<Finding>& limit = curve.limits.at(side);
    if (!limit) return;
    Point last = limit->special.point;
    const std::string where = problem_.describe(as_vector(last.parameters));
    if (const Point* const exact = located(*limit)) {
      last.parameters = exact->parameters;
      last.state = exact->state;
      std::vector<Point>& points = curve.branch.points;
      points.insert(side == 0 ? points.begin() : points.end(), std::move(last));
    } else if (problem_.distance_to_edge(as_vector(last.parameters)) < edge_margin) {
      curve.branch.ends.at(side) = End::range;
      curve.notes.warn(
          fmt::format("a curve stops at {}, just short of the edge, where it becomes singular", where));
    } else if (!problem_.has_stopped()) {
      curve.notes.fail(fmt::format(
          "a curve ends near {}, but the special point at which it must end could not be located", where));
    }
  }

  const TraceSettings& settings_;
  const Problem& problem_;
  const Family& family_;
  Notes& notes_;
  bool family_escapes_ = false;
  std::vector<Curve> curves_;
};

}  // namespace

std::vector<Curve> collect_curves(const TraceSettings& settings, const Family& family,
                                  const std::vector<SurveyLine>& lines, Notes& notes) {
  return CurveCollector(settings, family, notes).collect(lines);
}

}  // namespace hopfline::detail
