"""Words that captions and titles use whatever the book, in English, Italian, French, German and Spanish."""

from collections.abc import Mapping
from functools import cache

from enrich.captions.languages import COMMON_WORDS, describe
from enrich.captions.words import fold, folded_set, stem

# Things that many places have. They name what a picture shows, never where it is.
_THINGS = {
    "en": """
    abbey aisle altar ambulatory apse arcade arch atrium baptistery basilica bay belfry bell boss brass
    bridge buttress campanile canopy capital carving castle cathedral ceiling chancel chantry chapel chapter
    choir church clerestory cloister close column corbel court cross crypt dome door doorway effigy entrance
    facade font fountain fresco front gallery garden gargoyle gate gatehouse gateway glass hall house
    library minster monastery monument mosaic mosque nave niche organ palace panel parapet pier pillar
    piscina porch portal presbytery pulpit reredos roof rose ruins sacristy screen sculpture shrine spire
    square staircase stalls statue street temple throne tomb tower transept triforium turret vault wall
    window""",
    "it": """
    abbazia abside altare arco atrio battistero campanile capitello cappella castello cattedrale chiesa
    chiostro colonna coro cortile cripta cupola duomo facciata finestra fontana navata palazzo piazza ponte
    porta portale portico pulpito rosone statua tempio tomba torre transetto vetrata volta""",
    "fr": """
    abbaye autel cathédrale chapelle chapiteau château chevet chœur clocher cloître colonne cour crypte église
    escalier façade fenêtre fontaine gargouille nef palais pont portail porche porte tombeau tour vitrail
    vitraux voûte""",
    "de": """
    Altar Brücke Brunnen Burg Chor Dom Fenster Gewölbe Grabmal Kanzel Kapelle Kapitell Kirche Kloster
    Kreuzgang Krypta Kuppel Langhaus Münster Portal Querschiff Rathaus Säule Schloss Tor Turm Vorhalle""",
    "es": """
    ábside altar arco bóveda campanario capilla capitel castillo catedral claustro columna coro crucero
    fachada fuente iglesia monasterio palacio patio portada puente puerta retablo sepulcro torre ventana
    vidriera""",
}
# Words that narrow a thing down. A looser query does without them.
_QUALIFIERS = {
    "en": """
    north south east west northern southern eastern western n.e. n.w. s.e. s.w. old new ancient early late
    later great high upper lower left right hand central main side end corner angle interior exterior one
    two three norman gothic romanesque century remaining detached demolished stained flying lady royal""",
    "it": "nord sud est ovest interno esterno antico antica maggiore secolo",
    "fr": "nord sud est ouest intérieur extérieur ancien ancienne grand grande siècle",
    "de": "Norden Süden Osten Westen Inneres Äußeres alte alter altes große Jahrhundert",
    "es": "norte sur este oeste interior exterior antiguo antigua mayor siglo",
}
# Words about the picture and not about what it shows. No photograph is filed under them.
_PICTURE_WORDS = {
    "en": """
    view views general near distant detail details part portion portions sketch elevation specimen example
    looking showing shewing seen taken etc""",
    "it": "veduta vista particolare particolari dettaglio generale",
    "fr": "vue vues détail détails générale prise",
    "de": "Ansicht Gesamtansicht Blick Teil Theil gesehen",
    "es": "vista general detalle detalles",
}
# Other words that captions often have. They serve only to check a reading.
_EVERYDAY = {
    "en": """
    fig figure plate plan map section scale photo photograph photographs drawing drawn engraving painting
    portrait messrs co ltd son st saint san santa king queen prince duke earl bishop abbot lord sir mr mrs
    city town village harbour river lake valley hill mountain island road lane market school college museum
    building buildings remains room head group scene battle ship death stone marble wood bronze ornament
    under over above below between before after during about through all first second""",
    "it": """
    fig tav tavola pianta sezione fotografia disegno ritratto san sant santa santo madonna città via villa
    fiume lago monte museo casa sala lato sotto sopra presso""",
    "fr": """
    fig planche plan carte coupe photographie dessin portrait saint sainte roi ville rue place port maison
    hôtel salle musée côté sous près vers""",
    "de": """
    Fig Abb Tafel Plan Karte Grundriss Schnitt Photographie Zeichnung Bildnis St Sankt König Stadt Straße
    Markt Haus Saal Museum unter vor""",
    "es": """
    fig lámina plano planta mapa fotografía dibujo retrato san santa santo rey ciudad calle plaza casa sala
    museo río lado bajo sobre""",
}
THINGS, QUALIFIERS, PICTURE_WORDS = (
    folded_set(" ".join(words.values())) for words in (_THINGS, _QUALIFIERS, _PICTURE_WORDS)
)
# Too wide to serve as a picture's place.
COUNTRIES = folded_set(
    "england scotland france italy spain germany belgium greece turkey egypt india italia espana deutschland"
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
# One word in three of a caption is among these.
COMMONEST = folded_set(
    "the of and in from by a an il di del della de du la le les et el los las der die das des und"
)
CREDIT_PHRASES = {
    "en": (
        "From a Photograph",
        "From a Photograph by",
        "From Photographs by",
        "From a Drawing by",
        "From a Painting by",
        "From a Sketch by",
        "From an Old Print",
        "From an Engraving",
        "From an Old Engraving",
    ),
    "it": ("Da una fotografia",),
    "fr": ("D'après une photographie",),
    "de": ("Nach einer Photographie", "Nach einer Zeichnung"),
    "es": ("De una fotografía",),
}
CREDIT_WORDS = folded_set("photo photograph photographs drawing engraving messrs co ltd son")
USUAL_WORDS = (
    CREDIT_WORDS | THINGS | {f"{thing}s" for thing in THINGS} | QUALIFIERS | PICTURE_WORDS | COMMON_WORDS
)
THING_STEMS = frozenset(map(stem, THINGS))


@cache
def usual_words(language: str) -> Mapping[str, str]:
    """The words that one language's captions often have, from their folded form to their spelling."""
    iso = describe(language).iso
    words = [
        word
        for kind in (_THINGS, _QUALIFIERS, _PICTURE_WORDS, _EVERYDAY)
        for word in kind.get(iso, "").split()
    ]
    words += [f"{thing}s" for thing in _THINGS.get(iso, "").split() if iso in ("en", "fr", "es")]
    return {word: word for word in describe(language).common_words} | {fold(word): word for word in words}


def is_thing(word: str) -> bool:
    return stem(word) in THING_STEMS
