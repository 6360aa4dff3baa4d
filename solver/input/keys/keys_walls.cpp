// The keys of what walls do to particles.
#include "solver/input/keys/key_sections.hpp"

namespace khamsin::keys {
namespace {

Rule stress() { return number(Dimension::pressure).positive(); }
Rule density() { return number(Dimension::density).positive(); }

Rule erosion_laws() {
  const Key wall_density{"density", density(), required, "The density of the wall's material."};
  const Rule finnie =
      map({{"flow_stress", stress(), required, "The plastic flow stress of the wall's material."},
           wall_density,
           {"force_ratio", number().positive(), "2",
            "Finnie's K: the force on the particle normal to the wall, over that along it."},
           {"depth_ratio", number().positive(), "2",
            "Finnie's psi: the depth of contact over the depth of the cut."}});
  const Rule oka =
      map({{"hardness", stress(), required, "The Vickers hardness of the wall, such as `1.8 GPa`."},
           wall_density});
  const Rule dnv = map(
      {{"material", choice({"steel", "inconel", "aluminium"}), "steel",
        "The wall's material, which gives the three numbers below."},
       {"constant", number().positive(), optional, "The constant K of another material, for speeds in m/s."},
       {"exponent", number().positive(), optional, "The exponent of the speed, for another material."},
       {"density", density(), optional, "The density of another material."},
       {"brittle", boolean(), "false",
        "Whether the material wears most head-on, and not at a shallow angle."}});
  return map({{"finnie", finnie, optional,
               "Finnie's law for the cutting wear of a ductile wall. Give one of the three laws."},
              {"oka", oka, optional, "Oka's law for quartz on any metal. It needs `reference`."},
              {"dnv", dnv, optional, "The law of DNV's practice O501, for sand. It needs `reference`."}})
      .titled("erosion law");
}

Rule of_hit() {
  return formula({"speed", "angle", "degrees", "diameter", "temperature", "wall_temperature"});
}

std::vector<Key> wear_of_wall() {
  return {
      {"erosion", either({of_hit(), erosion_laws()}), optional,
       "The mass that a hit wears off the wall, over the particle's mass. The speed is relative to the wall, "
       "and the impact angle is measured from it: `angle` in radians, and `degrees`. The particle's "
       "`temperature` needs `heat`, and `wall_temperature` a wall with `T`. By default there is no "
       "wear."},
      {"deposit_density", density(), optional,
       "The density that turns the deposited mass into a thickness. By default it is the particles' own, as "
       "for a deposit without pores."},
      {"wall_density", density(), optional,
       "The density that turns the eroded mass into mm per hour. By default it is that of the erosion law."}};
}

std::vector<Key> hard_surface() {
  return std::vector<Key>{{"roughness", number().at_least(0).at_most(30), optional,
                           "The standard deviation, in degrees, of the angle of the facets that particles "
                           "meet. By default the wall is smooth."},
                          {"scatter", number().at_least(0).at_most(1), optional,
                           "The standard deviation of the coefficients of restitution about their means. By "
                           "default there is none."},
                          {"stick_below", number(Dimension::velocity).at_least(0), "0",
                           "A particle that approaches the wall more slowly than this is deposited."},
                          {"stick", of_hit(), optional,
                           "The chance, from 0 to 1, that a hit deposits the particle. It has the variables "
                           "of `erosion`."}} +
         wear_of_wall();
}

std::vector<Key> elastic_contact(const char* young, const char* poisson) {
  return {{"young", pair_of(stress().or_infinite()), young,
           "Young's modulus of the particle and of the wall. One of them may be rigid, with `.inf`."},
          {"poisson", pair_of(number().at_least(0).at_most(0.5)), poisson,
           "Poisson's ratio of the particle and of the wall."}};
}

Rule hard_sphere() {
  const Rule restitution = formula({"angle", "degrees"});
  return map(
      std::vector<Key>{
          {"normal", restitution, "1",
           "The particle's speed normal to the wall after a hit, over that before. The impact angle is "
           "measured from the wall: `angle` in radians, and `degrees`."},
          {"tangential", restitution, "1",
           "The particle's velocity along the wall and relative to it after a hit, over that before."},
          {"friction", number().at_least(0), optional,
           "Coulomb's coefficient of friction, in place of `tangential`. It also acts on a particle that "
           "lies on the wall."}} +
      hard_surface());
}

Rule soft_sphere() {
  return map(
      std::vector<Key>{{"restitution", number().positive().at_most(1), required,
                        "The particle's speed normal to the wall after a contact, over that before."}} +
      elastic_contact(required, "[0.3, 0.3]") + wear_of_wall());
}

Rule yielding_grain() {
  return map(
      std::vector<Key>{
          {"yield_stress", stress(), "200 MPa", "The stress at which the particle's material yields."}} +
      elastic_contact("[72 GPa, 200 GPa]", "[0.17, 0.3]") +
      std::vector<Key>{
          {"friction", number().at_least(0).at_most(1), "0.3",
           "The tangential impulse over the normal one, at a grazing hit."},
          {"surface_energy", number(Dimension::surface_energy).at_least(0), "0.8 J/m2",
           "The work of adhesion per area of contact. With 0 nothing sticks. The default is unconfirmed."},
          {"contact_area", pair_of(number().at_least(0)), "[0.1, 1/7]",
           "The area of contact over the particle's cross-section is the first number, plus the second times "
           "the "
           "root of the flattening over that at yield. The default is unconfirmed."}} +
      hard_surface());
}

}  // namespace

Rule wall_model() {
  return tagged({{"stick", map(wear_of_wall()), optional,
                  "The particle is deposited where it touches the wall."},
                 {"rebound", hard_sphere(), optional, "The particle bounces off at once, as a hard sphere."},
                 {"grant_tabakoff", map(hard_surface()), optional,
                  "The particle bounces off with the mean restitution that Grant and Tabakoff measured for "
                  "sand on aluminium."},
                 {"bons", yielding_grain(), optional,
                  "The particle yields, and then bounces off or sticks, by the model of Bons, Prenter and "
                  "Whitaker. Its "
                  "defaults are for quartz on steel, and need `reference`."},
                 {"soft", soft_sphere(), optional,
                  "The particle is pushed back by Hertz's elastic force, with Tsuji's damping."}})
      .titled("wall model");
}

}  // namespace khamsin::keys
