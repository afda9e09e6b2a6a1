"""Words that captions and titles use whatever the book, in English, Italian, French, German and Spanish."""

from enrich.captions.languages import COMMON_WORDS
from enrich.captions.words import folded_set, stem

# Things that many places have. They name what a picture shows, never where it is.
THINGS = folded_set(
    """
    abbey aisle altar ambulatory apse arcade arch atrium baptistery basilica bay belfry bell boss brass
    bridge buttress campanile canopy capital carving castle cathedral ceiling chancel chantry chapel chapter
    choir church clerestory cloister close column corbel court cross crypt dome door doorway effigy entrance
    facade font fountain fresco front gallery garden gargoyle gate gatehouse gateway glass hall house
    library minster monastery monument mosaic mosque nave niche organ palace panel parapet pier pillar
    piscina porch portal presbytery pulpit reredos roof rose ruins sacristy screen sculpture shrine spire
    square staircase stalls statue street temple throne tomb tower transept triforium turret vault wall
    window
    abbazia abside altare arco atrio battistero campanile capitello cappella castello cattedrale chiesa
    chiostro colonna coro cortile cripta cupola duomo facciata finestra fontana navata palazzo piazza ponte
    porta portale portico pulpito rosone statua tempio tomba torre transetto vetrata volta
    abbaye autel chapelle chapiteau château chevet chœur clocher cloître colonne cour crypte église escalier
    fenêtre fontaine gargouille nef palais pont portail porche porte tombeau tour vitrail vitraux voûte
    brücke brunnen burg chor dom fenster gewölbe grabmal kanzel kapelle kapitell kirche kloster kreuzgang
    krypta kuppel langhaus münster querschiff rathaus säule schloss tor turm vorhalle
    ábside bóveda campanario capilla capitel castillo catedral claustro columna crucero fachada fuente
    iglesia monasterio palacio patio portada puente puerta retablo sepulcro ventana vidriera
    """
)
# Words that narrow a thing down. A looser query does without them.
QUALIFIERS = folded_set(
    """
    north south east west northern southern eastern western n.e. n.w. s.e. s.w. old new ancient early late
    later great high upper lower left right hand central main side end corner angle interior exterior one
    two three norman gothic romanesque century remaining detached demolished stained flying lady royal
    nord sud est ovest interno esterno antico antica maggiore secolo
    ouest intérieur extérieur ancien ancienne grand grande siècle
    norden süden osten westen inneres äußeres alte alter altes große jahrhundert
    norte sur este oeste antiguo antigua mayor siglo
    """
)
# Too wide to serve as a picture's place.
COUNTRIES = folded_set(
    "england scotland france italy spain germany belgium greece turkey egypt india italia espana deutschland"
)
# Words about the picture and not about what it shows. No photograph is filed under them.
PICTURE_WORDS = folded_set(
    """
    view views general near distant detail details part portion portions sketch elevation specimen example
    looking showing shewing seen taken etc
    veduta vista particolare particolari dettaglio generale vue vues détail détails générale prise
    ansicht gesamtansicht blick teil theil gesehen detalle detalles
    """
)
# Words that say what kind of book or file a title belongs to, and not what it is about.
BOOK_WORDS = folded_set(
    """
    history historical description descriptive account guide guidebook handbook survey short brief concise
    complete illustrated illustrations picturesque antiquities notes sketches views studies
    story travel travels journey journeys tour wanderings rambles vistas sketch introduction
    volume vol edition ed book books scan scans scanned page pages images img pdf copy untitled
    storia storica descrizione guida illustrata illustrato notizie memorie cenni
    histoire historique monographie notice illustré illustrée pittoresque tome
    geschichte beschreibung führer durch handbuch illustrierter band
    historia descripción guía ilustrada histórica tomo
    """
)
CREDIT_PHRASES = (
    "From a Photograph",
    "From a Photograph by",
    "From a Drawing by",
    "From a Painting by",
    "From a Sketch by",
    "From an Old Print",
    "From an Engraving",
    "From an Old Engraving",
    "Da una fotografia",
    "D'après une photographie",
    "Nach einer Photographie",
    "Nach einer Zeichnung",
    "De una fotografía",
)
CREDIT_WORDS = folded_set("photo photograph photographs drawing engraving messrs co ltd son")
USUAL_WORDS = (
    CREDIT_WORDS | THINGS | {f"{thing}s" for thing in THINGS} | QUALIFIERS | PICTURE_WORDS | COMMON_WORDS
)
THING_STEMS = frozenset(map(stem, THINGS))


def is_thing(word: str) -> bool:
    return stem(word) in THING_STEMS
