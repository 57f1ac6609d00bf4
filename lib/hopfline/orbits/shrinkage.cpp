#include "hopfline/orbits/shrinkage.hpp"

namespace hopfline::detail {

Shrinkage::Shrinkage(const OrbitSystem& system, const Scaling& scaling, const Node& node)
    : system_(system), scaling_(scaling), node_(node) {
  const Vector from_mean = deviation(node.u);
  kind_ = End::period_doubling;
  deviation_ = deviation(node.u);
  if (scaling.norm(deviation_) > 0.5 * scaling.norm(from_mean)) {
    kind_ = End::hopf;
    deviation_ = from_mean;
  }
  const double amplitude = scaling.norm(deviation_);
  rate_ = scaling.dot(deviation_, node.tangent) / (amplitude * scaling.norm(node.tangent));
  if (rate_ < 0) distance_ = -amplitude / rate_;
}

Vector Shrinkage::deviation(const Vector& u) const {
  const Mesh& mesh = system_.mesh();
  const Eigen::Map<const Matrix> profile = system_.profile(u);
  Vector result = Vector::Zero(u.size());
  Eigen::Map<Matrix> difference(result.data(), profile.rows(), profile.cols());
  if (kind_ == End::period_doubling) {
    difference = (profile - mesh.resample(profile, mesh, 0.5)) / 2;
    return result;
  }
  Vector mean = Vector::Zero(profile.rows());
  for (int node = 0; node < mesh.nodes(); ++node) {
    const double before = node == 0 ? 0 : mesh.time(node - 1);
    mean += (mesh.time(node) - before) / 2 *
            (profile.col(node) + profile.col(node == 0 ? mesh.nodes() - 1 : node - 1));
  }
  difference = profile.colwise() - mean;
  return result;
}

bool Shrinkage::has_passed(const Vector& earlier) const {
  return scaling_.dot(deviation_, deviation(earlier)) < 0;
}

Node Shrinkage::limit() const {
  const Vector direction = deviation(node_.tangent);
  // All else is quadratic in the amplitude.
  return {node_.u - deviation_ + distance_ / (2 * scaling_.norm(node_.tangent)) * (node_.tangent - direction),
          direction};
}

}  // namespace hopfline::detail
