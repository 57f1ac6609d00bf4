#include "hopfline/orbits/shrinkage.hpp"

namespace hopfline::detail {

Shrinkage::Shrinkage(const OrbitSystem& system, const Scaling& scaling, const Node& node)
    : system_(system), scaling_(scaling), node_(node) {
  // A forced orbit can only shrink to one of half its period.
  const int multiple = system.mesh().multiple();
  if (multiple % 2 == 1) return;
  if (multiple > 0) {
    scaling_ = system.mean_square(node.u);
    step_units_ = scaling.norm(node.tangent) / scaling_.norm(node.tangent);
  }
  const Vector from_mean = deviation(node.u);
  kind_ = End::period_doubling;
  deviation_ = deviation(node.u);
  if (multiple == 0 && scaling.norm(deviation_) > 0.5 * scaling.norm(from_mean)) {
    kind_ = End::hopf;
    deviation_ = from_mean;
  }
  const double amplitude = scaling_.norm(deviation_);
  rate_ = scaling_.dot(deviation_, node.tangent) / (amplitude * scaling_.norm(node.tangent));
  if (rate_ < 0) distance_ = -amplitude / rate_;
}

Vector Shrinkage::deviation(const Vector& u) const {
  const Mesh mesh = system_.mesh_at(node_.u);
  const Eigen::Map<const Matrix> profile = system_.profile(u);
  Vector result = Vector::Zero(u.size());
  Eigen::Map<Matrix> difference(result.data(), profile.rows(), profile.cols());
  if (kind_ == End::period_doubling) {
    difference = (profile - mesh.resample(profile, mesh, 0.5)) / 2;
    return result;
  }
  const int last = mesh.nodes() - 1;
  for (Index state = 0; state < profile.rows(); ++state) {
    double sum = mesh.time(0) * (profile(state, 0) + profile(state, last));
    for (int node = 1; node <= last; ++node)
      sum += (mesh.time(node) - mesh.time(node - 1)) * (profile(state, node) + profile(state, node - 1));
    difference.row(state) = profile.row(state).array() - sum / 2;
  }
  return result;
}

bool Shrinkage::has_passed(const Vector& earlier) const {
  return deviation_.size() > 0 && scaling_.dot(deviation_, deviation(earlier)) < 0;
}

Node Shrinkage::limit() const {
  const Vector direction = deviation(node_.tangent);
  // All else is quadratic in the amplitude.
  return {node_.u - deviation_ + distance_ / (2 * scaling_.norm(node_.tangent)) * (node_.tangent - direction),
          direction};
}

}  // namespace hopfline::detail
