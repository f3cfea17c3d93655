"""The words of planners' tables in English, German, French and Spanish, without accents and in lower case."""

import re
import unicodedata


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


FILLERS = _words(
    "the of in by for per is der die das des von vom pro je fur de du d l la le les en par del el los las por"
)
TASK = _words(
    "task operation op oper activity element step job process work assembly node vorgang vorgange arbeitsgang "
    "arbeitsgange aufgabe aufgaben tatigkeit tatigkeiten taetigkeit aktivitat schritt schritte arbeit montage prozess "
    "verrichtung avo afo ag tache etape activite travail tarea operacion operaciones actividad actividades elemento "
    "paso proceso trabajo"
)
ID = _words(
    "id no nr num number nummer numero nro n code codigo cod ref reference referencia pos position index key kennung "
    "kurzel identifiant identificador identifier seq lfd sl sr item wbs letter clave repere"
)
NAME = _words(
    "name description desc label title bezeichnung beschreibung benennung text kurztext inhalt nom libelle "
    "designation intitule nombre descripcion denominacion"
)
EQUIPMENT = _words(
    "equipment equip machine resource tool robot worker operator device betriebsmittel arbeitsmittel maschine "
    "maschinen ressource ressourcen ausrustung ausruestung ausstattung anlage anlagen werkzeug gerat geraet roboter "
    "werker mitarbeiter equipement outil outillage moyen materiel operateur equipo maquina recurso herramienta "
    "equipamiento maquinaria operario trabajador"
)
MEANS_OF_WORK = _words("manual manuell manuel hand human cobot auto automatic press")
STATION = _words("station workstation ws arbeitsstation arbeitsplatz poste estacion puesto posto estacao")
PRODUCT = _words("model product variant sku style modell produkt variante modele produit modelo producto")
SEQUENCE = _words("sequence seq order reihenfolge folge ablauf ordre secuencia orden")
# What else a column of numbers beside the tasks may count.
OTHER_QUANTITY = _words(
    "qty quantity count frequency weight mass length distance area space load people persons manning manpower target "
    "output capacity pieces pcs efficiency allowance rating priority level zone menge anzahl gewicht flache quantite "
    "poids cantidad peso"
)
QUANTITY = _words("qty quantity menge stuckzahl quantite cantidad")
OF_ORDERS = _words("due deadline customer liefertermin kunde echeance cliente vencimiento")
DATE_OR_ORDER = _words("date datum fecha order auftrag commande pedido")
TYPE = _words("type typ typen art arten tipo")
CAPABILITY = _words("capability capabilities skill fahigkeit fahigkeiten capacite capacidades")
OPTION = _words(
    "option optionen opcion opciones alternative alternativen alternativa solution space losungsraum possible "
    "eligible allowed"
)
FACTOR = _words("factor faktor facteur multiplier coefficient coeficiente")
TIME = _words("time duration zeit zeiten dauer temps tps duree tiempo duracion")
# Names for a task's time that also name other things, and so count only where no column says "time".
TIME_ABBREVIATION = _words("t ti tj te tg ta ts tc ct dur workload")
# The standard minutes of the garment trade.
STANDARD_MINUTES = _words("sam smv")
CYCLE = _words("cycle zyklus ciclo")
PLAIN_TIME = _words(
    "processing standard std execution performance required bearbeitung vorgabe ausfuhrung plan operatoire "
    "ejecucion estandar"
)
OTHER_TIME = _words(
    "setup set walk walking idle cumulative cumulated cum accumulated wait waiting start end finish earliest latest "
    "changeover lead down available slack unit station stamp dev deviation variance sigma takt tact rust ruest leer "
    "warte kumuliert kumulierte einheit weg attente cumule debut fin unite reglage espera acumulado inicio unidad "
    "preparacion ocioso muerto sd stdev mttr mtbf unattended charge"
)
COST = _words(
    "cost price investment invest capex kosten preis investition anschaffung cout prix investissement coste costo "
    "precio inversion"
)
PLAIN_COST = _words("purchase acquisition capital fixed kauf einkauf achat compra adquisicion")
UNIT = _words("unit stuck stueck einzel unitaire unitario")
OTHER_COST = _words(
    "running operating hour hourly h year yearly annual month energy maintenance variable labor labour piece part "
    "cycle center centre betrieb laufende wartung energie stunde jahr horaire annuel exploitation entretien operativo "
    "hora anual mantenimiento"
)
PLAIN_LINK = _words(
    "immediate immediately direct directly list relation direkt direkte direkter unmittelbare unmittelbarer "
    "immediat immediate directe inmediato inmediata directo directa"
)
COUNT = _words("count number anzahl nombre nb cantidad total weight")
PREDECESSOR = re.compile(
    r"pred[ei]c|preced(?!es?$)|preds?$|prec$|prev(ious)?$|prior$|prereq|depend(s|e|anc|$)|requires$|follows$|vorgae?nger|"
    r"vorrang|vorher(ig|geh)|vorausg|voraussetz|abhae?ngig|ant(erior|erieur|eced|ecesor)"
)
SUCCESSOR = re.compile(
    r"suc+es+(or|eur)|succs?$|follow(er|ed|ing)|next$|precedes?$|nachfolg|folge$|suivant|suivie?$|siguiente|poster(ior|ieur)"
)
BEFORE = _words("before from source first vor vorher von avant de antes desde origen i")
AFTER = _words("after to target then second nach nachher danach zu apres vers a despues hasta destino j")
TOTAL = _words(
    "total totals subtotal sum summe zwischensumme gesamt insgesamt somme totaux suma totales σ ∑ ergebnis "  # noqa: RUF001
    "totale totaal summa soma toplam razem celkem jumlah итого всего 合计 合計 总计 總計 小计 小計"
)
SUMMARY = _words("takt tact cycle zyklus ciclo average mean mittelwert durchschnitt moyenne promedio demand efficiency")
FIGURE = _words(
    "shift oee uptime available manpower operator headcount stationen schicht pitch output target capacity bottleneck"
)
BESIDE_TOTAL = _words(
    "grand sub sous general content all overall theoretical line planned standard length daily hourly day balance no"
)
# What a piece of work adds to the product, and the parts of a task's time. Neither is a choice of equipment.
CLASS = _words(
    "va nva nnva bva snva rnva muda waste value class classe clase klasse category categoria categorie kategorie kind"
)
PART_OF_TIME = _words("walk walking wait waiting weg gehen laufen warte warten marche attente caminar espera")
NOTE = re.compile(
    r"[#*]|//|(notes?|nb|comments?|remarks?|source|legend|hinweise?|anmerkung(en)?|bemerkung(en)?|quelle|stand|"
    r"remarques?|notas?|fuente|observaciones)\s*(:|$)",
    re.IGNORECASE,
)
UNIT_HEADER = re.compile(r"(time |zeit )?(units?|uom|einheit|unite|unidad)( (of|de) (time|temps|tiempo))?")
NO_TASK = _words(
    "none no nil na nothing start end . ø ∅ 0 0.0 keine keiner kein ohne aucun aucune neant néant rien sans "
    "ninguno ninguna nada sin"
)
UNABLE = _words("x inf infinity ∞ no none na nein non unable \xd7")
AND = _words("and und et y e & +")
PRECEDENCE_SHEET = _words("arc edge link graph pair kanten beziehungen liens relaciones")

_STEMS = TASK | EQUIPMENT | TIME | PLAIN_TIME | OTHER_TIME | COST | PLAIN_COST | OTHER_COST | UNIT | TOTAL | CYCLE
_GERMAN_ENDINGS = (
    *("nummer", "nr", "id", "name", "bezeichnung", "beschreibung", "inhalt", "typen", "typ", "arten", "art"),
    *("zeiten", "zeit", "dauer", "time", "kosten", "preis", "faktor", "summe", "vorgang", "schritt", "element"),
)


def tokens(text: str) -> list[str]:
    """The words of a heading, with camel case and German compounds taken apart."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", re.sub(r"\b[nN]\.?[°º]|№|#", " no ", text))
    bare = "".join(each for each in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(each))
    return [part for word in re.findall(r"[^\W\d_]+|\d+|∑", bare) for part in _compound(word)]


def is_in(word: str, words: frozenset[str]) -> bool:
    """Whether the word or its singular is among the words."""
    return word in words or (len(word) > 2 and word[-1] == "s" and word[:-1] in words)


def _compound(word: str) -> list[str]:
    if word in _STEMS:
        return [word]
    for ending in _GERMAN_ENDINGS:
        head = word.removesuffix(ending)
        if head != word and head and (is_in(head, _STEMS) or ending in ("zeit", "zeiten", "dauer", "kosten", "preis")):
            return [head, ending]
    return [word]
