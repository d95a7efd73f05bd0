#include "model/lattices/spin_model.h"

#include "base/text.h"

static const SpinModel models[] = {
    {"ising",
     "H = -J sum_nn Zi Zj - h sum Zi",
     {{"J", 1}, {"h", 0}},
     .terms = {{"ZZ@nn", -1, "J", NULL}, {"Z@site", -1, "h", NULL}}},
    {"tfim",
     "H = -J sum_nn Zi Zj - h sum Xi - hz sum Zi",
     {{"J", 1}, {"h", 1}, {"hz", 0}},
     .terms = {{"ZZ@nn", -1, "J", NULL}, {"X@site", -1, "h", NULL}, {"Z@site", -1, "hz", NULL}}},
    {"heisenberg",
     "H = sum_nn (J Si.Sj + K (Si.Sj)^2 + DM (Si x Sj)z) + sum (D Szi^2 + E (Sxi^2 - Syi^2) - h Szi)",
     {{"J", 1}, {"h", 0}, {"D", 0}, {"E", 0}, {"K", 0}, {"DM", 0}},
     .terms = {{"SS@nn", 1, "J", NULL},
               {"SS^2@nn", 1, "K", NULL},
               {"SxSy@nn - SySx@nn", 1, "DM", NULL},
               {"Sz@site", -1, "h", NULL},
               {"Sz^2@site", 1, "D", NULL},
               {"Sx^2@site - Sy^2@site", 1, "E", NULL}}},
    {"xxz",
     "H = sum_nn (J (Sxi Sxj + Syi Syj + Delta Szi Szj) + DM (Si x Sj)z) + sum (D Szi^2 - h Szi)",
     {{"J", 1}, {"Delta", 1}, {"h", 0}, {"D", 0}, {"DM", 0}},
     .terms = {{"SxSx@nn + SySy@nn", 1, "J", NULL},
               {"SzSz@nn", 1, "J", "Delta"},
               {"SxSy@nn - SySx@nn", 1, "DM", NULL},
               {"Sz@site", -1, "h", NULL},
               {"Sz^2@site", 1, "D", NULL}}},
    {"xyz",
     "H = sum_nn (Jx Sxi Sxj + Jy Syi Syj + Jz Szi Szj) - h sum Szi",
     {{"Jx", 1}, {"Jy", 1}, {"Jz", 1}, {"h", 0}},
     .terms = {{"SxSx@nn", 1, "Jx", NULL},
               {"SySy@nn", 1, "Jy", NULL},
               {"SzSz@nn", 1, "Jz", NULL},
               {"Sz@site", -1, "h", NULL}}},
    {"j1j2",
     "H = J1 sum_nn Si.Sj + J2 sum_nnn Si.Sj - h sum Szi",
     {{"J1", 1}, {"J2", 0.5}, {"h", 0}},
     .terms = {{"SS@nn", 1, "J1", NULL}, {"SS@nnn", 1, "J2", NULL}, {"Sz@site", -1, "h", NULL}}},
    {"alternating",
     "H = J1 sum_strong Si.Sj + J2 sum_weak Si.Sj + sum (D Szi^2 - h Szi), on the lattice alternating",
     {{"J1", 1}, {"J2", 0.5}, {"h", 0}, {"D", 0}},
     .terms = {{"SS@strong", 1, "J1", NULL},
               {"SS@weak", 1, "J2", NULL},
               {"Sz@site", -1, "h", NULL},
               {"Sz^2@site", 1, "D", NULL}}},
    {"kitaev",
     "H = -Jx sum_x Xi Xj - Jy sum_y Yi Yj - Jz sum_z Zi Zj - h sum (Xi + Yi + Zi)",
     {{"Jx", 1}, {"Jy", 1}, {"Jz", 1}, {"h", 0}},
     .terms = {{"XX@x", -1, "Jx", NULL},
               {"YY@y", -1, "Jy", NULL},
               {"ZZ@z", -1, "Jz", NULL},
               {"X@site + Y@site + Z@site", -1, "h", NULL}}},
    {"local2",
     "H = J sum_nn sum_PQ Pi Qj + h sum sum_P Pi, for P and Q among X, Y and Z",
     {{"J", 0}, {"h", 0}},
     .terms = {{"XX@nn", 1, "J", NULL},
               {"XY@nn", 1, "J", NULL},
               {"XZ@nn", 1, "J", NULL},
               {"YX@nn", 1, "J", NULL},
               {"YY@nn", 1, "J", NULL},
               {"YZ@nn", 1, "J", NULL},
               {"ZX@nn", 1, "J", NULL},
               {"ZY@nn", 1, "J", NULL},
               {"ZZ@nn", 1, "J", NULL},
               {"X@site", 1, "h", NULL},
               {"Y@site", 1, "h", NULL},
               {"Z@site", 1, "h", NULL}},
     .disorder = 0.5},
};

const char *spin_model_name(size_t index)
{
    return index < COUNT_OF(models) ? models[index].name : NULL;
}

bool spin_model_find(const char *name, SpinModel *model, Error *error)
{
    size_t index;
    TRY(name_find(name, spin_model_name, "model", &index, error));
    *model = models[index];
    return true;
}

Parameter *spin_model_parameter(SpinModel *model, const char *name)
{
    for (size_t p = 0; p < MOST_PARAMETERS && model->parameters[p].name; p++)
        if (text_among(name, model->parameters[p].name))
            return &model->parameters[p];
    return NULL;
}

double spin_model_coefficient(SpinModel *model, const ModelTerm *term)
{
    const Parameter *first = spin_model_parameter(model, term->parameter),
                    *second =
                        term->second_parameter ? spin_model_parameter(model, term->second_parameter) : NULL;
    return term->sign * (first ? first->value : 1) * (second ? second->value : 1);
}
