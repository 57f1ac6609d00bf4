// A kind of curve that the library lacks, made as docs/architecture.md describes.
#include "hopfline/chart/chart.hpp"
#include "hopfline/chart/equilibrium_family.hpp"
#include "hopfline/continuation/diagram.hpp"
#include "support.hpp"

namespace hopfline::detail {
namespace {

// It has no public name, so it borrows one that a chart of equilibria does not use.
constexpr BranchKind level_kind = BranchKind::orbits;
constexpr double level = 0.5;

/// The equilibria whose first state is `level`.
class LevelSystem : public SteadySystem {
 public:
  LevelSystem(SteadyState& state, const FamilyScale& scale) : SteadySystem(state, scale, 0) {}

 private:
  void conditions(ConstVectorView u, VectorView values) override { values[0] = u[0] - level; }
  void differentiate(ConstVectorView /*u*/, const Scaling& /*scaling*/, BorderedSolver& solver) override {
    solver.rows()(0, 0) = 1;
  }
};

class LevelKind : public SteadyKind {
 public:
  LevelKind(const SteadySettings& settings, SteadyEquations& equations)
      : SteadyKind(settings, equations, level_kind, 0) {}

 private:
  bool find_events(const Step& step, const Passage& passage, Events& events) override {
    for (const Crossing& crossing : passage.crossings) {
      const std::optional<Located> at = locate_crossing(step, crossing, false);
      if (!at) return false;
      events.push_back(make_event(SpecialType::torus, *at));
      events.back().change = crossing.change;
    }
    return true;
  }
};

std::vector<Seed> level_seeds(const SteadySettings& settings, const Curve& curve, const Finding& finding) {
  if (!curve.moving || std::abs(finding.node.u[0] - level) > 0.1) return {};
  return {seed_at(settings.problem, level_kind, curve, finding, {})};
}

Curve trace_level(const SteadySettings& settings, const Seed& seed) {
  SteadyEquations equations(settings.problem, [&](SteadyState& state) {
    return std::make_unique<LevelSystem>(state, settings.scale);
  });
  return trace_from_seed(settings.problem, equations, seed, [&](const Node& start) {
    return LevelKind(settings, equations).trace(start, seed.hints);
  });
}

Diagram chart_with_levels(const Model& model, const std::vector<Range>& window, const Options& options) {
  const CriticalCurve level_curves = {level_kind, 0, level_seeds, trace_level};
  std::vector<const CriticalCurve*> table(critical_curves().begin(), critical_curves().end());
  table.push_back(&level_curves);
  return make_diagram(
      model, window, options, "curves", [&](const Problem& problem, Diagram& diagram, Notes& notes) {
        chart_family(problem, EquilibriumFamily(problem, find_start(problem, notes), table), diagram, notes);
      });
}

}  // namespace
}  // namespace hopfline::detail

TEST_CASE("A new kind of curve gets its marks, ends and counts from the tracer") {
  // x = a/b, with Hopf points where 2a = π/2.
  const Model model = Model::parse("par a=0.5, b=1\ninit x=0.5\nx'=2*x*(a-b*x(t-1))");
  const Diagram chart =
      complete(detail::chart_with_levels(model, {{"a", 0.2, 1.5}, {"b", 0.6, 2.5}}, {.at = {{"b", {2}}}}));
  REQUIRE(chart.branches.size() == 2);
  const Branch& curve = chart.branches[chart.branches[0].kind == BranchKind::hopf ? 1 : 0];
  CHECK(curve.ends == std::array{End::range, End::range});
  for (const Point& point : curve.points) {
    CHECK(point.parameters[0] == near(point.parameters[1] / 2, 1e-12));
    CHECK(point.unstable == (point.parameters[0] > pi / 4 + 1e-9 ? 2 : 0));
  }
  CHECK(only_point(chart, SpecialType::torus).point.parameters[1] == near(pi / 2, 1e-10));
  CHECK(points_of(chart, SpecialType::mark).at(1).point.parameters == std::vector{1.0, 2.0});
}
