#include <Eigen/Jacobi>

#include "runtime/core/error.hpp"
#include "runtime/numerics/statistics.hpp"

namespace rel {

// Rotations fold in one observation at a time, so memory does not grow with the rows.
std::vector<double> least_squares(const std::vector<std::vector<double>>& rows, const std::vector<double>& y) {
  const auto width = static_cast<Eigen::Index>(rows.front().size());
  Eigen::MatrixXd upper = Eigen::MatrixXd::Zero(width + 1, width + 1);
  for (std::size_t row = 0; row < rows.size(); ++row) {
    for (Eigen::Index column = 0; column < width; ++column) upper(width, column) = rows[row][column];
    upper(width, width) = y[row];
    for (Eigen::Index column = 0; column < width; ++column) {
      Eigen::JacobiRotation<double> rotation;
      rotation.makeGivens(upper(column, column), upper(width, column));
      upper.applyOnTheLeft(column, width, rotation.adjoint());
    }
  }
  std::vector<double> coefficients(width);
  for (Eigen::Index row = width - 1; row >= 0; --row) {
    if (!(std::abs(upper(row, row)) > 1e-10 * upper.col(row).norm())) {
      throw Error(
          "these data do not settle a least-squares fit",
          "it needs at least as many distinct points as coefficients, and no factor that follows from the others");
    }
    double rest = upper(row, width);
    for (Eigen::Index column = row + 1; column < width; ++column) rest -= upper(row, column) * coefficients[column];
    coefficients[row] = rest / upper(row, row);
  }
  return coefficients;
}

}  // namespace rel
