#include "hopfline/report/figures/looks.hpp"

#include "hopfline/report/words/vocabulary.hpp"

namespace hopfline::detail {

Style marker_of(const SpecialPoint& special) {
  using enum SpecialType;
  // clang-format off
  switch (special.type) {
    case hopf: return {Shape::circle, colour::vermilion, 1, "", special.criticality == Criticality::supercritical};
    case generalized_hopf: return {Shape::circle, colour::black};
    case fold: case cusp: return {Shape::triangle, colour::green};
    case orbit_fold: return {Shape::triangle, colour::blue, 1, "", false};
    case branch_point: case hopf_hopf: return {Shape::square, colour::purple};
    case degenerate_branch_point: case orbit_branch_point: return {Shape::square, colour::black, 1, "", false};
    case period_doubling: case bogdanov_takens: return {Shape::diamond, colour::orange};
    case torus: case zero_hopf: return {Shape::inverted_triangle, colour::black};
    case orbit_cusp: return {Shape::triangle, colour::black, 1, "", false};
    case resonance: return {Shape::circle, colour::black, 1, "", false};
    case fold_flip: return {Shape::diamond, colour::black, 1, "", false};
    case double_crossing: return {Shape::inverted_triangle, colour::black, 1, "", false};
    case mark: break;
  }
  // clang-format on
  return {Shape::cross, colour::black};
}

Look look_of(BranchKind kind, const Point& a, const Point& b) {
  const bool stable = a.unstable == 0 && b.unstable == 0;
  if (kind == BranchKind::equilibria) {
    return stable ? Look{"stable equilibria", {Shape::line, colour::black, 1.8}}
                  : Look{"unstable equilibria", {Shape::line, colour::black, 1.2, "6 4"}};
  }
  if (kind == BranchKind::orbits) {
    return stable ? Look{"stable orbits", {Shape::line, colour::blue, 3}}
                  : Look{"unstable orbits", {Shape::line, colour::vermilion, 2, "2 3"}};
  }
  if (kind == BranchKind::fold) return {"fold", {Shape::line, colour::black, 1.6}};
  if (kind == BranchKind::branch_point) return {"branch point", {Shape::line, colour::green, 1.8, "9 3 2 3"}};
  const Criticality criticality = criticality_between(a, b);
  const std::string name = "Hopf, " + std::string(key_of(criticality));
  if (criticality == Criticality::degenerate) return {name, {Shape::line, colour::purple, 2, "2 3"}};
  if (criticality == Criticality::supercritical) return {name, {Shape::line, colour::blue, 2.4}};
  return {name, {Shape::line, colour::vermilion, 2.4, "8 2"}};
}

Look look_in_chart(BranchKind kind, const Point& a, const Point& b) {
  if (a.unstable == 0 && b.unstable == 0) return look_of(kind, a, b);
  if (kind == BranchKind::hopf) return {"Hopf, already unstable", {Shape::line, colour::grey, 0.7}};
  Look look = look_of(kind, a, b);
  return {look.name + ", already unstable",
          {Shape::line, colour::grey, 0.7, kind == BranchKind::fold ? "3 2" : look.style.dashes}};
}

Look look_in_atlas(BranchKind kind, const Point& a, const Point& b) {
  using enum BranchKind;
  if (a.unstable > 0 || b.unstable > 0)
    return {"bifurcations of unstable solutions", {Shape::line, colour::grey, 0.5}};
  const auto bold = [&](std::string_view colour, std::string_view dashes) {
    return Look{std::string(kind == branch_point ? "branch point"
                            : kind == fold       ? "fold"
                                                 : title_of(kind)),
                {Shape::line, colour, 2.2, dashes}};
  };
  if (kind == hopf) {
    Look look = look_of(kind, a, b);
    look.style.colour = colour::black;
    return look;
  }
  if (kind == fold) return bold(colour::green, "");
  if (kind == branch_point) return bold(colour::black, "9 3 2 3");
  if (kind == orbit_fold) return bold(colour::blue, "12 2");
  if (kind == orbit_branch_point) return bold(colour::blue, "9 3 2 3 2 3");
  if (kind == period_doubling) return bold("#7a2900", "4 2");
  return kind == torus ? bold(colour::black, "2 3") : bold("#5b2a6e", "14 3 5 3");
}

Look look_under_forcing(BranchKind kind, const Point& a, const Point& b) {
  if (a.unstable > 0 || b.unstable > 0)
    return {"further multipliers cross", {Shape::line, colour::grey, 0.6}};
  const std::string name(title_of(kind));
  if (kind == BranchKind::torus) return {name, {Shape::line, colour::black, 2.6}};
  if (kind == BranchKind::period_doubling) return {name, {Shape::line, colour::vermilion, 2.6, "7 2"}};
  return {name,
          {Shape::line, kind == BranchKind::orbit_fold ? colour::green : colour::blue, 2.6,
           kind == BranchKind::orbit_fold ? "12 2" : "9 2 2 2"}};
}

}  // namespace hopfline::detail
