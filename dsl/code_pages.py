"""Ranks the code pages that a text which is not Unicode may be in.

A few place names are too little for statistics. So each reading is judged by whether its letters belong to
one language, and only where none does is a statistical detector asked.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from functools import partial

_LIKELY = 0.6
_RARELY_SPELT = re.compile(r"ñ(?![aeiouáéíóú])|õ(?!e)|\bÝ|[a-zß-ÿ][À-Þ]")
_COMMON_HANGUL = set(
    "가각간갈감강개거건검경계고곡공과관광교구국군권귀규금기길김나남내노논농능다단달담당대덕도동두등라락랑래량력"
    "령로록룡류륜리림마만매면명모목무문물미민박반발방배백범법변보복본봉부북분빌사산삼상서석선성세센소속송수순"
    "스시신실심아악안암앙애야양어업여역연영예오옥온완왕외용우운울원월위유율은음읍의이익인일임입자작잠장재전점"
    "정제조종주죽중지진창천철청초촌춘출충층치탄태택터통트파판평포풍하학한함항해행향현형호홍화환황회효흥"
)
_COMMON_HAN = set(  # in the names of places, simplified and traditional
    "一三上下业東东中主乐樂九京仓倉会會信元光公兴興内內凤鳳前化北区區医醫华華南厂廠原口台臺号號合名和商园園国國土地场場"
    "城基堂大天太头頭子学學宁寧安宝寶家富寺小山岗岡岛島峰川州工市平广廣庄店建心成所文新昌明木本机機村林桃桥橋梅楼樓正民"
    "水永江池沙河泉洲浦海深清港湖湾灣源溪滨濱点點王田电電白石福站竹红紅罗羅花莲蓮街西观觀谷路车車部里金镇鎮长長门門阳陽"
    "院隆雄青馆館香马馬高黄黃龙龍"
)
_OTHER_SCRIPTS = ("cp1255", "cp1256", "cp874", "cp1257", "koi8_r", "cp866", "euc_jp")


def _ideographs(encoding: str, everyday: range, rarer: range, text: str) -> float:
    """The national standards put their everyday characters in one block, and the rarer ones in the next."""

    def merit(character: str) -> float:
        code = int.from_bytes(character.encode(encoding, "ignore"))
        is_kana = encoding == "cp932" and "ぁ" <= character <= "ー"
        if character in _COMMON_HAN:
            return 1.15
        return 1 if code in everyday or is_kana or character in "、。（），" else 0.7 * (code in rarer)

    foreign = _foreign(text)
    within_words = len(re.findall(r"[a-z][^\x00-\x7f][a-z]|^[^\x00-\x7f][a-z]{2}", text, re.MULTILINE))
    return (sum(map(merit, foreign)) - within_words) / len(foreign)


def _hangul(text: str) -> float:
    """Korean bytes are everyday Chinese too, so its commonest syllables must count for more."""
    foreign = _foreign(text)
    merits = (1.2 if letter in _COMMON_HANGUL else 0.6 * (len(letter.encode("euc_kr", "ignore")) == 2)
              for letter in foreign if "가" <= letter <= "힣")  # fmt: skip
    return sum(merits) / len(foreign)


def _latin(alphabets: str, text: str) -> float:
    foreign = _foreign(text)
    fitting = max(
        sum(letter in letters + letters.upper() + "°€’–" for letter in foreign)
        for letters in alphabets.split()
    )
    odd = len(_RARELY_SPELT.findall(text)) + sum(map(len, re.findall(r"[^\x00-\x7f]{4,}", text)))
    unattached = re.findall(r"(?<![A-Za-z\x80-\uffff])[^\x00-\x7f]{2,3}(?![A-Za-z\x80-\uffff])", text)
    return (fitting - odd / 2 - len(unattached)) / len(foreign)


def _own_alphabet(capitals: str, small: str, text: str) -> float:
    words = re.findall(r"[A-Za-z]*[^\x00-\x7f][A-Za-z\x80-\uffff]*", text)
    proper = re.compile(f"[«№]?(?:[{capitals}]?[{small}]*|(?P<capitals>[{capitals}]+))»?")
    matches = filter(None, map(proper.fullmatch, words))
    merit = sum(len(match[0]) * (0.8 if match["capitals"] else 0.98) for match in matches)
    return merit / len(_foreign(text))


def _foreign(text: str) -> str:
    return re.sub(r"[\x00-\x7f]", "", text)


# On a tie the earlier one wins.
_MERITS: dict[str, Callable[[str], float]] = {
    "gb18030": partial(_ideographs, "gb2312", range(0xB0A1, 0xD7FA), range(0xD8A1, 0xF7FF)),
    "cp1252": partial(_latin, "äöüßé àâçéèêëîïôùûœ áéíóúñüºª ãõáàâçéêíóôúºª àèéìòù åäöé æøåé àçèéíïòóúü"),
    "cp1250": partial(_latin, "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž"),
    "cp1254": partial(_latin, "çğıİöşüâî"),
    "cp1251": partial(_own_alphabet, "А-ЯЁІЇЄ", "а-яёіїє"),
    "cp1253": partial(_own_alphabet, "Ά-Ϋ", "ά-ώ"),
    "cp950": partial(_ideographs, "cp950", range(0xA440, 0xC67F), range(0xC940, 0xF9D6)),
    "cp932": partial(_ideographs, "cp932", range(0x889F, 0x9873), range(0x989F, 0xEAA5)),
    "cp949": _hangul,
}


def ranked_code_pages(sample: bytes) -> list[str]:
    """Those that can decode the sample, the likeliest first."""
    merits = {}
    for encoding, merit in _MERITS.items():
        with suppress(UnicodeError):
            merits[encoding] = merit(sample.decode(encoding))
    ranked = sorted(merits, key=lambda encoding: -merits[encoding])
    if max(merits.values(), default=0) < _LIKELY:
        from charset_normalizer import from_bytes

        if best := from_bytes(sample, cp_isolation=[*_MERITS, *_OTHER_SCRIPTS]).best():
            return [best.encoding, *ranked]
    return ranked
