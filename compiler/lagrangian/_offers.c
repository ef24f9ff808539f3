/* The inner loops of offers.py, which says what they do and holds the same in NumPy. */

#define Py_LIMITED_API 0x030B0000
#include <Python.h>
#include <stdint.h>

enum { MOST_LEVELS = 128 };

/* The fields of `Offers`, of `OfferPrices`, and then the levels, in that order. */
typedef struct {
    const int32_t *starts, *station, *first_level;
    const double *demand, *low, *high;
    const int32_t *leg, *toll;
    const double *group_offset, *leg_price, *own_price, *toll_price, *levels;
} Table;
enum { INPUTS = sizeof(Table) / sizeof(void *), STATION = 1, LEVELS = INPUTS - 1 };

/* Gives a route's worth as `slope × level + offset`, and says whether it pays at any level of its range. */
static inline int pays(const Table *t, Py_ssize_t group, int32_t route, double *slope, double *offset) {
    *slope = (t->leg_price[t->leg[route]] + t->own_price[route]) * t->demand[group];
    *offset = t->group_offset[group] + t->toll_price[t->toll[route]];
    return *slope * (*slope < 0 ? t->high[group] : t->low[group]) + *offset < 0;
}

static void add_worth(const Table *t, Py_ssize_t groups, int levels, void **arrays) {
    double *station_worth = arrays[0], best[MOST_LEVELS], slope, offset;
    for (Py_ssize_t group = 0; group < groups; group++) {
        int any = 0;
        for (int32_t route = t->starts[group]; route < t->starts[group + 1]; route++) {
            if (!pays(t, group, route, &slope, &offset)) continue;
            if (!any++)
                for (int k = 0; k < levels; k++) best[k] = 0;
            for (int k = 0; k < levels; k++) {
                double worth = slope * t->levels[k] + offset;
                best[k] = worth < best[k] ? worth : best[k];
            }
        }
        double *total = station_worth + (Py_ssize_t)t->station[group] * levels;
        for (int k = t->first_level[group]; any && k < levels; k++) total[k] += best[k];
    }
}

static void find_best(const Table *t, Py_ssize_t groups, int levels, void **arrays) {
    const int32_t *level_of_station = arrays[0];
    int32_t *best_route = arrays[1];
    double slope, offset;
    for (Py_ssize_t group = 0; group < groups; group++) {
        int32_t k = level_of_station[t->station[group]];
        double best = 0;
        best_route[group] = -1;
        if (k < t->first_level[group] || k >= levels) continue;
        for (int32_t route = t->starts[group]; route < t->starts[group + 1]; route++)
            if (pays(t, group, route, &slope, &offset) && slope * t->levels[k] + offset < best) {
                best = slope * t->levels[k] + offset;
                best_route[group] = route;
            }
    }
}

/* Runs a loop on contiguous arrays: those of the table, and then `further` ones. The last is written to. */
static PyObject *run(PyObject *arguments, int further, void (*loop)(const Table *, Py_ssize_t, int, void **)) {
    Py_buffer views[INPUTS + 2];
    union { Table table; void *arrays[INPUTS + 2]; } given;
    int count = INPUTS + further, held = 0;
    for (; held < count; held++) {
        PyObject *array = PyTuple_GetItem(arguments, held);
        int flags = PyBUF_C_CONTIGUOUS | (held == count - 1 ? PyBUF_WRITABLE : 0);
        if (!array || PyObject_GetBuffer(array, &views[held], flags)) break;
        given.arrays[held] = views[held].buf;
    }
    if (held == count) {
        Py_ssize_t groups = views[STATION].len / sizeof(int32_t), levels = views[LEVELS].len / sizeof(double);
        if (levels > MOST_LEVELS) PyErr_SetString(PyExc_ValueError, "too many levels");
        else loop(&given.table, groups, (int)levels, given.arrays + INPUTS);
    }
    while (held--) PyBuffer_Release(&views[held]);
    return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);
}

static PyObject *call_add_worth(PyObject *module, PyObject *arguments) { return run(arguments, 1, add_worth); }
static PyObject *call_find_best(PyObject *module, PyObject *arguments) { return run(arguments, 2, find_best); }

static PyMethodDef methods[] = {
    {"add_worth", call_add_worth, METH_VARARGS, NULL},
    {"find_best", call_find_best, METH_VARARGS, NULL},
    {NULL},
};
static PyModuleDef module = {PyModuleDef_HEAD_INIT, "_offers", NULL, 0, methods};

PyMODINIT_FUNC PyInit__offers(void) { return PyModuleDef_Init(&module); }
