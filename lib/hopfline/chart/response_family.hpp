#pragma once

#include "hopfline/chart/family.hpp"
#include "hopfline/responses/response.hpp"

namespace hopfline::detail {

/// The responses to a forcing that are connected to a start.
///
/// Meshes differ from orbit to orbit, so the unknowns that the chart sees are those of
/// `OrbitSystem::at_time_zero`. The orbit itself goes in the hints of a seed, as an `Orbit`.
class ResponseFamily : public Family {
 public:
  ResponseFamily(const Problem& problem, const Birth& start);

  [[nodiscard]] Seed start() const override { return start_; }
  [[nodiscard]] Seed seed_of(const Point& point) const override;
  [[nodiscard]] Index parameter_index(const Vector& /*u*/, Index k) const override {
    return problem_.states() + k;
  }
  /// A line drops its marks at such orbits.
  [[nodiscard]] bool is_singular(const Vector& /*u*/) const override { return false; }
  [[nodiscard]] Seed shifted(const Seed& seed, Index parameter, double change) const override;
  [[nodiscard]] Curve trace_line(const TraceSettings& settings, const Seed& seed,
                                 Index moving) const override;
  void extend_line(const TraceSettings& /*settings*/, std::vector<Curve>& /*pieces*/,
                   Index /*moving*/) const override {}
  [[nodiscard]] std::vector<Seed> seeds_at(const TraceSettings& settings, const Curve& curve,
                                           const Finding& finding) const override;
  [[nodiscard]] Curve trace_curve(const TraceSettings& settings, const Seed& seed) const override;
  [[nodiscard]] bool lies_on(const Curve& curve, const Vector& u, Fit fit) const override;
  [[nodiscard]] bool is_far_out(const Vector& /*u*/) const override { return false; }
  [[nodiscard]] const Vector& state_sizes() const override { return scale_.states; }

  /// Of a linear model, anywhere.
  [[nodiscard]] Point response_at(PlanePoint parameters) const;

 private:
  /// The seed's orbit, solved for on a line through it.
  [[nodiscard]] std::optional<Birth> birth_on(const Problem& line, const Seed& seed, Index moving) const;
  void lift(Curve& line, Index moving, double level) const;

  const Problem& problem_;
  OrbitScale scale_;
  Options line_options_;
  Seed start_;
};

}  // namespace hopfline::detail
