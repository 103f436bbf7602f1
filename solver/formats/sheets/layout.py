"""The sheets and columns that are understood, under all their names, the best name first."""

from collections.abc import Mapping
from typing import NamedTuple


class Layout(NamedTuple):
    sheet_names: str
    columns: Mapping[str, str]
    required: tuple[str, ...]


def names(listed: str) -> list[str]:
    return listed.split(", ")


# Of these keys a sheet may have several columns, such as Machine and Operator.
REPEATABLE = ("requires", "predecessors", "successors")

_RESOURCE = (
    "resource, resource id, machine, machine id, work center, work centre, maschine, arbeitsplatz, "
    "recurso, maquina, risorsa, macchina"
)
_CALENDAR = "calendar, calendar id, shift pattern, shift plan, kalender"
_REMARK = "name, reason, note, notes, comment, description, shift, holiday"
_NAME = "nom, nombre, nome"
_QUANTITY = "quantity, qty, order quantity, lot size, pieces, menge, cantidad, quantite, quantidade"
_PRODUCT = (
    "product, routing, product id, routing id, part, part no, part number, item, article, "
    "artikel, produkt, producto, produit, produto, prodotto"
)
_PRICE = {"cost_per_hour": "cost per hour, hourly cost", "cost_per_tick": "cost per tick"}
_DELIVERY = {
    "release": "release, release date, release time, earliest start, not before, available from, "
    "ready, ready date, start no earlier than, freigabe, fruhester start, arrival time, "
    "fecha de liberacion, date de disponibilite, data de liberacao, data di rilascio",
    "due": "due, due date, due time, due by, due at, delivery date, target date, promised, termin, "
    "liefertermin, fallig, echeance, fecha de entrega, data de entrega, scadenza",
    "deadline": "deadline, deadline date, latest end, latest finish, must end by, must finish by, "
    "finish no later than, frist, fecha limite, date limite, data limite",
    "weight": "weight, importance, gewicht, poids",
}

TASKS = Layout(
    "tasks, task, task list, task table, activities, operations, aufgaben, vorgange, taches, "
    "vorgang tabelle, tareas, actividades, tarefas, atividades, attivita",
    {
        "duration": "duration, processing time, process time, run time, dur, task duration, "
        "estimated duration, estimate, time, dauer, duree, duracion, durata, duracao, "
        "original estimate, bearbeitungszeit, tiempo, tempo, temps, zeit, fixed time, "
        "fixed duration",
        "per_unit": "time per unit, per unit, duration per unit, run time per unit, "
        "time per piece, per piece, stuckzeit, zeit je einheit, tiempo por unidad, temps unitaire",
        "quantity": _QUANTITY,
        "id": "id, task id, activity id, operation id, op id, task no, task number, no, nr, "
        "number, #, code, key, issue key, codigo, codice, numero, nummer",
        "name": "name, task name, activity name, operation name, task, activity, operation, op, "
        f"title, description, vorgang, vorgangsname, aufgabe, bezeichnung, tache, {_NAME}, tarea, "
        "actividad, activite, atividade, attivita, tarefa, operacion, operacao, operazione, "
        "arbeitsgang, descripcion, descricao, descrizione, beschreibung, libelle",
        "order": "order, order id, order no, order number, work order, job, job id, job no, "
        "job number, auftrag, commande, pedido, orden, ordem, ordine, commessa, trabajo",
        "step": "step, step no, sequence, seq, op no, operation no, schritt, paso, passo, "
        "secuencia, sequencia, sequenza, reihenfolge",
        "predecessors": "predecessors, predecessor, predecessor ids, preds, pred, depends on, "
        "dependencies, dependency, after, follows, prerequisites, vorganger, predecesseurs, "
        "predecesoras, predecesores, predecessoras, predecessori, blocked by, "
        "inward issue link blocks",
        "successors": "successors, successor, nachfolger, successeurs, sucesoras, sucessoras, "
        "successori, outward issue link blocks",
        "requires": f"resources, {_RESOURCE}, requires, resource names, resource name, machines, "
        "equipment, workstation, station, operator, tool, assigned to, ressource, ressourcen, "
        "ressources, recursos, risorse, ressourcennamen",
        "amount": "amount, resource amount, resource units",
        "consumes": "consumes, consumption",
        "produces": "produces",
        "family": "family, setup family, product family, setup group, familie, familia, famille",
        **_DELIVERY,
        "fixed_start": "fixed start, must start on, must start at",
        "cost": "cost, kosten",
        "optional": "optional",
        "interruptible": "interruptible, can pause, may pause",
        "max_span": "max span",
        "max_parts": "max parts",
        "min_part": "min part, shortest part",
        "transfer_batch": "transfer batch, send ahead",
        "blocking": "no buffer, no buffer before",
        "max_lag": "max lag",
        "lag_calendar": "lag calendar",
        "start": "start, start date, start time, begin, begin date, anfang, beginn, inicio, "
        "comienzo, debut, inizio",
        "end": "end, end date, end time, finish, finish date, ende, fin, fim, fine, termino",
        "level": "outline level, level, gliederungsebene, nivel de esquema, nivel, "
        "niveau hierarchique, livello struttura",
        "outline": "outline number, wbs, psp, psp code, numero de esquema, edt, eap",
        "parent": "parent id, parent, parent task, parent key",
    },
    required=("duration",),
)
MATRIX = "matrix"
"""The key of each column that holds the durations on the machine in its title."""
ROUTE = "route"
"""The key of a column whose cells list a job's machines, each with its duration."""
WORDS = {
    "successors": "succ* suces* sucess* nachfolg* next",
    "predecessors": "predec* preced* pred preds prereq* requisit* depend* dipend* vorganger* "
    "abhang* anterior* anterieur* antece* previous prior voraussetz*",
    "deadline": "deadline",
    "due": "due entrega fallig* echeance vencim* scadenz*",
    "release": "release arrival",
    "start": "start* begin* inicio comienzo debut inizio anfang*",
    "end": "end enddate enddatum finish* fin fim fine ende termino finaliz* conclusao",
    "duration": "dura* duree* dauer *dauer time* tiempo* tempo* temps *zeit likely probable "
    "provavel estimate* length prazo plazo effort aufwand points",
    "requires": "machine* maquina* macchin* maschine* resource* ressource* recurso* risors* "
    "workcenter workcentre assignee assigned technician* employee* worker*",
    "order": "job* order auftrag* routing pedido commessa",
    "step": "step* sequence seq operation* op stage schritt",
    "id": "id code cod codigo codice no nr number numero wbs node nodo",
    "name": "name nombre nome nom task* activit* actividad* atividade* attivita tarea* tarefa* "
    "tache* vorgang* aufgabe* summary title desc* phase fase stage etapa etape item label "
    "milestone",
}
"""What a part of a longer title suggests; `*` stands for any letters. The first key to fit wins."""
OTHER_MEANINGS = (
    "actual* real* baseline remaining spent slack float holgura folga marge puffer* early earliest "
    "late latest temprano tardio cedo tarde fruh* spat* min minim* max maxim* best worst optimi* "
    "otimi* ottimi* pessimi* pesimi* crash* setup rust* total sum seed status type count "
    "percent* complet* created updated resolved varian* cost* costo* custo* kosten lag priorit* "
    "delay* retraso atraso retard"
)
"""Words that make a title mean something else."""
PROGRESS_TITLES = {
    "status": "status, state, status category, done, finished, erledigt, fertig, zustand, estado, "
    "statut, etat, stato, situacao",
    "percent": "progress, complete, completed, completion, comp, work complete, fortschritt, "
    "abgeschlossen, fertigstellung, avance, progreso, completado, avancement, acheve, progresso, "
    "concluido, concluida, avanzamento, completamento",
    "quantity_done": "pieces done, quantity done, qty done, units done, done quantity, done qty, "
    "completed quantity, completed qty, quantity completed, qty completed, quantity complete, "
    "qty complete, produced quantity, produced qty, quantity produced, qty produced, "
    "good quantity, good qty, confirmed quantity, gutmenge, istmenge, cantidad producida, "
    "quantite produite, quantidade produzida, quantita prodotta",
    "remaining": "remaining, remaining duration, remaining work, remaining time, time remaining, "
    "work remaining, remaining estimate, restdauer, restzeit, verbleibende dauer, "
    "duracion restante, duree restante, duracao restante, durata rimanente",
    "actual_start": "actual start, actual start date, actual start time, actual begin, started, "
    "started at, started on, date started, ist start, ist beginn, ist anfang, begonnen, "
    "aktueller anfang, inicio real, comienzo real, fecha inicio real, debut reel, inizio effettivo",
    "actual_end": "actual end, actual end date, actual end time, actual finish, "
    "actual finish date, actual finish time, actual completion, actual completion date, "
    "finished at, finished on, completed at, completed on, done at, done on, date completed, "
    "date finished, ist ende, aktuelles ende, fin real, fecha fin real, fin reelle, termino real, "
    "fim real, fine effettiva",
    "ran_on": "ran on, runs on, actual machine, actual resource, actual resources, machine used, "
    "ist maschine, ist arbeitsplatz, maquina real",
}
"""They get their meaning only where the cells show some progress."""
STATUSES = {
    "waiting": "not started, not yet started, yet to start, unstarted, to do, open, new, planned, "
    "scheduled, pending, waiting, queued, ready, released, backlog, upcoming, future, future task, "
    "not done, selected for development, offen, geplant, nicht begonnen, freigegeben, pendiente, "
    "no iniciado, no iniciada, por hacer, a faire, non commence, pendente, nao iniciado, "
    "nao iniciada, a fazer, da fare, non iniziato",
    "running": "in progress, in process, started, running, active, ongoing, under way, doing, wip, "
    "working, in work, in review, partly done, partially complete, in arbeit, in bearbeitung, "
    "begonnen, lauft, en curso, en progreso, en proceso, iniciado, iniciada, en cours, commence, "
    "em andamento, em curso, in corso, iniziato",
    "held": "on hold, hold, paused, suspended, interrupted, blocked, unterbrochen, pausiert, "
    "en pausa, pausado, suspendido, bloqueado, suspendu, en pause, suspenso, sospeso",
    "done": "done, closed, resolved, complete, completed, finished, erledigt, fertig, "
    "abgeschlossen, terminado, terminada, completado, completada, finalizado, finalizada, hecho, "
    "termine, fait, acheve, concluido, concluida, feito, completato, completata, finito, fatto",
    "cancelled": "cancelled, canceled, won't do, storniert, abgebrochen, cancelado, cancelada, "
    "annule, annullato",
}
PROGRESS = Layout(
    "progress, actuals, confirmations, fortschritt, ruckmeldungen, avance, avancement, progresso, "
    "avanzamento",
    {
        "task": "task id, id, activity id, operation id, task, activity, task name, vorgang, "
        "tarea, tache, tarefa, attivita",
        "order": TASKS.columns["order"],
        "step": f"{TASKS.columns['step']}, operation, op, arbeitsgang",
        "ran_on": f"{PROGRESS_TITLES['ran_on']}, {_RESOURCE}",
        "remark": _REMARK,
    },
    required=(),
)
_NOT_OF_STEPS = "order step quantity successors start end level outline parent"
ROUTINGS = Layout(
    "routings, routing, routes, arbeitsplane, gammes, rutas, roteiros, cicli",
    {"product": _PRODUCT}
    | {key: titles for key, titles in TASKS.columns.items() if key not in _NOT_OF_STEPS.split()}
    | {"id": f"id, {TASKS.columns['step']}, {TASKS.columns['id']}"},
    required=("product",),
)
RESOURCES = Layout(
    "resources, resource, machines, work centers, work centres, ressourcen, maschinen, ressources, "
    "resource table, ressourcen tabelle, recursos, maquinas, risorse, macchine",
    {
        "id": f"id, {_RESOURCE}, code, ressource, name, resource name, {_NAME}",
        "name": f"name, resource name, description, bezeichnung, {_NAME}",
        "kind": "kind",
        "capacity": "capacity, units, max units, count, quantity, available, size, kapazitat, "
        "capacidad, capacidade, capacite, capacita",
        "calendar": f"{_CALENDAR}, shifts",
        "initial": "initial, initial stock, initial level, stock, on hand",
        "family": "set up for, current family, current setup, gerustet fur",
        "setup": "setup, setup time, default setup, changeover, changeover time, rustzeit",
        "during_downtime": "setup during downtime",
        "no_gaps": "no gaps",
        "setter": "setter, setup requires, set up by",
        "attached": "setup attached, setup waits for part",
        "hold_when_paused": "hold when paused",
        **_PRICE,
    },
    required=("id",),
)
ORDERS = Layout(
    "orders, order, jobs, work orders, auftrage, commandes, pedidos, ordini",
    {
        "id": f"id, {TASKS.columns['order']}, no, name",
        "name": "name, order name, description, bezeichnung",
        "product": _PRODUCT,
        "quantity": _QUANTITY,
        **_DELIVERY,
    },
    required=("id",),
)
ASSIGNMENTS = Layout(
    "assignments, assignment table, zuordnungen, asignaciones, affectations, atribuicoes, "
    "assegnazioni",
    {
        "task": "task id, task name, task, vorgangsname, nombre de tarea, nom de la tache",
        "resource": f"resource name, {_RESOURCE}, ressourcenname, nombre del recurso",
        "units": "units, assignment units, einheiten, unidades, unites, unita",
    },
    required=("task", "resource"),
)
SETUPS = Layout(
    "setup matrix, setup times, setups, setup, changeovers, changeover, rustzeiten",
    {
        "resource": _RESOURCE,
        "from": "from, from family, from to, before, von",
        "to": "to, to family, after, nach",
        "time": "time, setup, setup time, duration, changeover",
    },
    required=(),
)
SHIFTS = Layout(
    "shifts, shift, calendars, calendar, working hours, schichten",
    {
        "calendar": f"{_CALENDAR}, {_RESOURCE}",
        "days": "days, day, weekdays, weekday, tage",
        "from": "from, start, start time, begin, von",
        "to": "to, end, end time, until, finish, bis",
        "capacity": "capacity, crew, crew size, staff, people, headcount",
        "cycle_start": "cycle start",
        "cycle_days": "cycle days, cycle length",
        **_PRICE,
        "remark": _REMARK,
    },
    required=("days", "from", "to"),
)
HOLIDAYS = Layout(
    "holidays, holiday, days off, feiertage",
    {
        "start": "date, day, from, start, datum, holiday, holidays",
        "end": "to, until, end",
        "calendar": _CALENDAR,
        "remark": _REMARK,
    },
    required=("start",),
)
DOWNTIME = Layout(
    "downtime, downtimes, maintenance, breakdowns, stops, stillstand",
    {
        "resource": _RESOURCE,
        "start": "from, start, begin, von",
        "end": "to, end, until, finish, bis",
        "kind": "kind, type",
        "capacity": "capacity",
        "remark": _REMARK,
    },
    required=("resource", "start", "end"),
)
OVERTIME = Layout(
    "overtime, extra shifts, uberstunden",
    {key: DOWNTIME.columns[key] for key in ("resource", "start", "end", "remark")} | _PRICE,
    required=DOWNTIME.required,
)
TARIFFS = OVERTIME._replace(sheet_names="tariffs, tariff, tarife")
TRANSPORT = Layout(
    "transport, transport times, transportzeiten",
    {"from": "from, von", "to": "to, nach", "time": "time, duration, transport time"}
    | {"remark": _REMARK},
    required=("time",),
)
DELIVERIES = Layout(
    "deliveries, stock changes, lieferungen",
    {
        "resource": "resource, stock, material",
        "start": "date, time, when",
        "amount": "amount, quantity, qty",
        "remark": _REMARK,
    },
    required=("resource", "start", "amount"),
)
SETTINGS = Layout(
    "settings, setting, options, parameters, config, einstellungen",
    {
        "origin": "start, start date, plan start, project start",
        "now": "time now, status date, data date, as of, stichtag",
        "unit": "time unit, tick",
        "objective": "objectives, minimize, minimise, goal",
        "date_order": "date format",
        "decimal": "decimal mark, decimal separator",
    },
    required=(),
)
SHEETS = {
    "tasks": TASKS,
    "routings": ROUTINGS,
    "resources": RESOURCES,
    "orders": ORDERS,
    "assignments": ASSIGNMENTS,
    "setups": SETUPS,
    "shifts": SHIFTS,
    "holidays": HOLIDAYS,
    "downtime": DOWNTIME,
    "overtime": OVERTIME,
    "tariffs": TARIFFS,
    "transport": TRANSPORT,
    "deliveries": DELIVERIES,
    "progress": PROGRESS,
    "settings": SETTINGS,
}
