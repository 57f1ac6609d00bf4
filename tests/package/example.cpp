#include <hopfline/hopfline.hpp>
#include <iostream>

int main() {
  const hopfline::Model model = hopfline::Model::load("intraguild_refuge.ode");
  const hopfline::Diagram diagram = hopfline::branch(model, {"tau", 0, 8}, {.set = {{"k", 0.5}}});
  for (const hopfline::SpecialPoint& at : diagram.special) {
    if (at.hopf) std::cout << "tau = " << at.point.parameters[0] << ", mu2 = " << at.hopf->mu2 << '\n';
  }
  return diagram.complete ? 0 : 3;
}
